function starter(set_path, results_path)
% STARTER  A program to start from, for MATLAB or GNU Octave. It needs no toolbox.
%
%   starter('phase2.zip', 'results.csv')
%
% It reads the zip of a set, searches on each instance, and writes a file that the site accepts.
% Put your own algorithm in the function search.

% The standard track allows up to 5 runs of 10,000 evaluations on each instance.
runs = 1;
evaluations = 50;

folder = tempname();
unzip(set_path, folder);
files = dir(fullfile(folder, '*', 'mat', '*.mat'));
if isempty(files)
    error('%s holds no .mat files. Download the zip of a set, or of one class of it.', set_path);
end

out = fopen(results_path, 'w');
% The objectives are optional. The site computes them again, and tells you if yours differ.
fprintf(out, 'instance,run,evaluations,');
fprintf(out, 'direction_changes,tool_changes,cycle_time,stations,workload_variation,sequence\n');
for number = 1:numel(files)
    instance = load(fullfile(files(number).folder, files(number).name));
    for run = 1:runs
        rng(run);
        [sequences, objectives] = search(instance, evaluations);
        for row = front(objectives)
            fprintf(out, '%s,%d,%d,', instance.name, run, evaluations);
            fprintf(out, '%.12g,', objectives(row, :));
            fprintf(out, '%s\n', strtrim(sprintf('%d ', sequences(row, :))));
        end
    end
end
fclose(out);
fprintf('Wrote the runs on %d instances to %s.\n', numel(files), results_path);
end

function [sequences, objectives] = search(instance, evaluations)
% One run. It returns a row for each sequence that it evaluated.
sequences = zeros(evaluations, size(instance.data_matrix, 1));
objectives = zeros(evaluations, 5);
for row = 1:evaluations
    sequences(row, :) = random_sequence(instance);   % Your algorithm goes here.
    objectives(row, :) = evaluate(instance, sequences(row, :));
end
end

function sequence = random_sequence(instance)
% Each next task is drawn from those whose predecessors are all done.
precedes = instance.precedence_matrix;   % precedes(i, j) is 1 if task i directly precedes task j
waiting = sum(precedes, 1);
sequence = zeros(size(waiting));
for place = 1:numel(sequence)
    ready = find(waiting == 0);
    task = ready(ceil(rand() * numel(ready)));
    sequence(place) = task;
    waiting = waiting - precedes(task, :);
    waiting(task) = -1;
end
end

function objectives = evaluate(instance, sequence)
% Direction changes, tool changes, cycle time, stations and workload variation.
tasks = instance.data_matrix(sequence, :);   % a row for each task: direction, tool, time
changes = sum(diff(tasks(:, 1:2), 1, 1) ~= 0, 1);
loads = 0;
for time = tasks(:, 3)'
    if loads(end) + time > instance.max_cycle_time
        loads(end + 1) = 0;
    end
    loads(end) = loads(end) + time;
end
objectives = [changes, max(loads), numel(loads), max(loads) - mean(loads)];
end

function kept = front(objectives)
% The rows that no other row dominates. The fifth objective never changes dominance.
points = objectives(:, 1:4);
kept = [];
for row = 1:size(points, 1)
    if ~any(all(points <= points(row, :), 2) & any(points < points(row, :), 2))
        kept(end + 1) = row;
    end
end
end
