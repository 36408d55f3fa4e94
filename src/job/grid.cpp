#include "job/grid.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <set>
#include <stdexcept>
#include <utility>

namespace structpca {

std::string axis_name(Axis axis) {
    constexpr std::array names{"noise",     "prior",    "n",    "snr", "trial", "estimator",
                               "iteration", "snr_fine", "rank", "row", "spike", "column"};
    return names.at(static_cast<std::size_t>(axis));
}

AxisValues listed_values(const Job& job, Axis axis) {
    const auto labels = [](const auto& items, auto label) {
        std::vector<std::string> texts(items.size());
        std::transform(items.begin(), items.end(), texts.begin(), label);
        return texts;
    };
    switch (axis) {
        case Axis::noise:
            return labels(job.noises, label_of);
        case Axis::prior:
            return labels(job.priors, std::mem_fn(&Prior::label));
        case Axis::estimator:
            return estimator_names(job.plan);
        case Axis::n:
            return job.sizes;
        case Axis::snr:
            return job.snrs;
        default:
            throw std::logic_error("a job does not list the axis " + axis_name(axis));
    }
}

std::vector<double> fine_snrs(std::vector<double> snrs) {
    constexpr double fine_intervals = 48;
    std::sort(snrs.begin(), snrs.end());
    std::vector<double> fine;
    for (std::size_t i = 0; i + 1 < snrs.size(); ++i) {
        const double gap = snrs[i + 1] - snrs[i];
        const double share = gap / (snrs.back() - snrs.front());
        // The margin keeps rounding from splitting equal gaps differently.
        const int pieces = std::max(1, static_cast<int>(std::ceil(share * fine_intervals - 1e-6)));
        for (int piece = 0; piece < pieces; ++piece) {
            fine.push_back(snrs[i] + gap * piece / pieces);
        }
    }
    fine.push_back(snrs.back());
    return fine;
}

Grid::Grid(Job job, std::vector<double> fine) : job_(std::move(job)), fine_(std::move(fine)) {
    for (const Axis axis : listed_axes) {
        lengths_[axis] =
            std::visit([](const auto& list) { return std::ssize(list); }, values(axis));
    }
    lengths_[Axis::trial] = job_.trials;
    lengths_[Axis::spike] = std::ssize(job_.plan.spikes);
    lengths_[Axis::iteration] = job_.plan.schedule.iterations;
    for (const std::int64_t n : job_.sizes) {
        lengths_[Axis::rank] = std::max(lengths_[Axis::rank], n);
    }
    lengths_[Axis::row] = lengths_[Axis::rank];
    for (const AnyNoise& noise : job_.noises) {
        if (const auto* law = std::get_if<RectangularNoise>(&noise)) {
            lengths_[Axis::column] =
                std::max(lengths_[Axis::column], law->columns(length(Axis::row)));
        }
    }
    for (const TaskKind kind : task_kinds) {
        RowLayout layout = layout_of(kind, job_);
        for (Column& column : layout.columns) {
            for (const Axis axis : column.axes) {
                column.width *= length(axis);
            }
            column.offset = layout.width;
            layout.width += column.width;
        }
        layouts_.at(static_cast<std::size_t>(kind)) = std::move(layout);
    }
}

std::vector<Axis> Grid::counted_axes() const {
    std::set<Axis> axes{Axis::trial};
    for (const Column& column : layout(TaskKind::trial).columns) {
        axes.insert(column.axes.begin(), column.axes.end());
    }
    axes.erase(Axis::estimator);
    return {axes.begin(), axes.end()};
}

std::int64_t Grid::count(TaskKind kind) const {
    std::int64_t count = 1;
    for (const Axis axis : layout(kind).axes) {
        count *= length(axis);
    }
    return count;
}

AnyModel Grid::model(TaskKind kind, const Position& at) const {
    return make_model(
        job_.noises[at[Axis::noise]], job_.priors[at[Axis::prior]], job_.plan.column_prior,
        kind == TaskKind::curve ? fine_[at[Axis::snr_fine]] : job_.snrs[at[Axis::snr]]);
}

Position Grid::position(TaskKind kind, std::int64_t task) const {
    const std::vector<Axis>& axes = layout(kind).axes;
    Position position;
    for (auto place = axes.size(); place-- > 0;) {
        position[axes[place]] = task % length(axes[place]);
        task /= length(axes[place]);
    }
    return position;
}

std::int64_t Grid::task(TaskKind kind, const Position& position) const {
    std::int64_t task = 0;
    for (const Axis axis : layout(kind).axes) {
        task = task * length(axis) + position[axis];
    }
    return task;
}

}  // namespace structpca
