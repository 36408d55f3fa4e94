#include "sweep/theory_file.hpp"

#include "io/output/output.hpp"
#include "io/output/writer_lock.hpp"
#include "job/data_table.hpp"
#include "results/results_file.hpp"
#include "sweep/tasks/workload.hpp"

namespace structpca {

void write_theory_file(SweepOrder order) {
    const std::filesystem::path path = resolve_output(order.output);
    if (const std::optional<DataSource> source = order.job.data) {
        order.data_checksum = read_data_table(*source, order.job).checksum;
    }
    WriterLock lock(path);
    Draft::remove_leftovers(path);
    const std::vector<TaskRange> pending = prepare_results(order, [] {});
    lock.move_to_results();

    Hdf5File file = Hdf5File::open_for_update(path);
    const Grid grid = read_grid(file, order.output);
    for (ResultRows rows(file, grid); const TaskRange& range : pending) {
        for (auto task = range.first; range.kind != TaskKind::trial && task < range.end(); ++task) {
            rows.write({{range.kind, task, 1}, compute_row(grid, range.kind, task)});
        }
    }
    file.close();
    sync_to_disk(path);
}

}  // namespace structpca
