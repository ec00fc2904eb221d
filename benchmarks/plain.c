/* The evaluator as one would write it in C, with its feasibility check. Returns the infeasible rows. */
#include <stdint.h>

int64_t evaluate(const int32_t *ids, int64_t rows, int64_t n, const int64_t *times, const int32_t *directions,
                 const int32_t *tools, const int32_t *arcs, int64_t arc_count, int64_t limit, int64_t total,
                 double *out) {
    int64_t infeasible = 0;
    int32_t place[n];
    for (int64_t row = 0; row < rows; row++, ids += n, out += 5) {
        int feasible = 1;
        for (int i = 0; i < n; i++) place[i] = -1;
        for (int i = 0; i < n && feasible; i++) {
            int task = ids[i] - 1;
            if (task < 0 || task >= n || place[task] >= 0) feasible = 0;
            else place[task] = i;
        }
        for (int arc = 0; arc < arc_count && feasible; arc++)
            if (place[arcs[2 * arc]] > place[arcs[2 * arc + 1]]) feasible = 0;
        if (!feasible) {
            infeasible++;
            continue;
        }
        int64_t direction_changes = 0, tool_changes = 0, load = 0, cycle_time = 0, stations = 1;
        for (int i = 0; i < n; i++) {
            int task = ids[i] - 1;
            if (i) {
                direction_changes += directions[task] != directions[ids[i - 1] - 1];
                tool_changes += tools[task] != tools[ids[i - 1] - 1];
            }
            if (load + times[task] > limit) {
                stations++;
                load = 0;
            }
            load += times[task];
            if (load > cycle_time) cycle_time = load;
        }
        out[0] = direction_changes;
        out[1] = tool_changes;
        out[2] = cycle_time;
        out[3] = stations;
        out[4] = cycle_time - (double)total / stations;
    }
    return infeasible;
}
