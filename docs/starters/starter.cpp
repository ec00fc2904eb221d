// A program to start from, in C++. It needs only the standard library.
//
//   g++ -O2 -o starter starter.cpp
//   tpg trial --blind --rehearse -- ./starter
//   tpg trial --blind --algorithm "My search" -- ./starter
//
// tpg starts it once for each run, and evaluates the sequences that it writes. Put your own algorithm in
// `search`. Write messages to std::cerr, because std::cout belongs to tpg.

#include <algorithm>
#include <array>
#include <cstdlib>
#include <iostream>
#include <random>
#include <vector>

using Sequence = std::vector<int>;  // Task ids, which count from 1.
// Direction changes, tool changes, cycle time, stations and workload variation. All are minimised.
using Objectives = std::array<double, 5>;

struct Instance {
    int tasks;
    long long budget;
    unsigned seed;
    std::vector<std::vector<int>> successors;  // By task id, so place 0 is unused.
    Objectives low, high;                      // The bounds by which the site normalises the objectives.
};

Instance read_instance() {
    Instance instance{};
    int arcs = 0;
    std::cin >> instance.tasks >> arcs >> instance.budget >> instance.seed;
    instance.successors.resize(instance.tasks + 1);
    for (int before, after; arcs > 0 && std::cin >> before >> after; --arcs) {
        instance.successors[before].push_back(after);
    }
    for (double& bound : instance.low) std::cin >> bound;
    for (double& bound : instance.high) std::cin >> bound;
    return instance;
}

// Each sequence costs one evaluation. The program ends here when the budget is spent.
std::vector<Objectives> evaluate(const std::vector<Sequence>& sequences) {
    std::cout << sequences.size() << '\n';
    for (const Sequence& sequence : sequences) {
        for (int task : sequence) std::cout << task << ' ';
        std::cout << '\n';
    }
    std::cout.flush();
    std::vector<Objectives> answers(sequences.size());
    for (Objectives& answer : answers) {
        for (double& value : answer) {
            if (!(std::cin >> value)) std::exit(0);
        }
    }
    return answers;
}

// Each next task is drawn from those whose predecessors are all done.
Sequence random_sequence(const Instance& instance, std::mt19937& rng) {
    std::vector<int> waiting(instance.tasks + 1), ready;
    for (const auto& successors : instance.successors) {
        for (int after : successors) ++waiting[after];
    }
    for (int task = 1; task <= instance.tasks; ++task) {
        if (waiting[task] == 0) ready.push_back(task);
    }
    Sequence sequence;
    while (!ready.empty()) {
        std::swap(ready[rng() % ready.size()], ready.back());
        sequence.push_back(ready.back());
        ready.pop_back();
        for (int after : instance.successors[sequence.back()]) {
            if (--waiting[after] == 0) ready.push_back(after);
        }
    }
    return sequence;
}

// Move a random task to a later place, but never past one of its successors.
Sequence moved(const Instance& instance, Sequence sequence, std::mt19937& rng) {
    std::size_t place = rng() % sequence.size();
    const auto& successors = instance.successors[sequence[place]];
    for (int steps = 1 + rng() % instance.tasks; steps > 0 && place + 1 < sequence.size(); --steps, ++place) {
        if (std::count(successors.begin(), successors.end(), sequence[place + 1])) break;
        std::swap(sequence[place], sequence[place + 1]);
    }
    return sequence;
}

double normalised_sum(const Instance& instance, const Objectives& objectives) {
    double sum = 0;
    for (std::size_t index = 0; index < objectives.size(); ++index) {
        double range = instance.high[index] - instance.low[index];
        if (range > 0) sum += (objectives[index] - instance.low[index]) / range;
    }
    return sum;
}

// Your algorithm goes here. This one lets ten sequences climb. The run is the front of all that it evaluates.
void search(const Instance& instance, std::mt19937& rng) {
    std::vector<Sequence> climbers(10);
    for (Sequence& sequence : climbers) sequence = random_sequence(instance, rng);
    std::vector<Objectives> reached = evaluate(climbers);
    while (true) {
        std::vector<Sequence> tried;
        for (int row = 0; row < 50; ++row) tried.push_back(moved(instance, climbers[row % climbers.size()], rng));
        std::vector<Objectives> answers = evaluate(tried);
        for (std::size_t row = 0; row < tried.size(); ++row) {
            std::size_t own = row % climbers.size();
            if (normalised_sum(instance, answers[row]) <= normalised_sum(instance, reached[own])) {
                climbers[own] = tried[row];
                reached[own] = answers[row];
            }
        }
    }
}

int main() {
    std::ios::sync_with_stdio(false);
    Instance instance = read_instance();
    if (!std::cin) {
        std::cerr << "Start this program through tpg, as the top of starter.cpp shows.\n";
        return 1;
    }
    std::mt19937 rng(instance.seed);
    search(instance, rng);
}
