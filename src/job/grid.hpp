#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <variant>
#include <vector>

#include "job/job.hpp"
#include "support/task.hpp"

namespace structpca {

enum class Axis {
    noise,
    prior,
    n,
    snr,
    trial,
    estimator,
    iteration,
    snr_fine,
    rank,
    row,
    spike,
    column
};

/// The name of the axis in the results file.
std::string axis_name(Axis axis);

/// A place on each axis.
class Position {
  public:
    std::int64_t& operator[](Axis axis) { return places_.at(static_cast<std::size_t>(axis)); }
    std::int64_t operator[](Axis axis) const { return places_.at(static_cast<std::size_t>(axis)); }

  private:
    std::array<std::int64_t, static_cast<std::size_t>(Axis::column) + 1> places_{};
};

/// One dataset's part of a row.
struct Column {
    std::string name;
    std::vector<Axis> axes{};  ///< Those that follow the row's own.
    bool stored = true;        ///< Whether the job asks for it.
    bool is_status = false;    ///< Stored as int8, with -1 for NaN.
    std::int64_t offset = 0;
    std::int64_t width = 1;
};

/// What a kind of task ranges over, and the row of numbers that it yields.
struct RowLayout {
    std::vector<Axis> axes;
    std::string checksum;  ///< The dataset of the rows' checksums.
    std::string suffix{};  ///< Ends the name of each column.
    std::vector<Column> columns{};
    std::int64_t width = 0;

    /// By its name without the suffix.
    const Column& column(const std::string& name) const;

    /// A row in which nothing is computed.
    std::vector<double> blank_row() const;
};

/// The datasets that the job's tasks of this kind fill. A Grid gives them their widths.
RowLayout layout_of(TaskKind kind, const Job& job);

using AxisValues =
    std::variant<std::vector<std::string>, std::vector<double>, std::vector<std::int64_t>>;

/// For the noises, priors, sizes, snrs and estimators.
AxisValues listed_values(const Job& job, Axis axis);

/// The axes whose values a job lists, rather than counts.
constexpr std::array<Axis, 6> listed_axes{Axis::noise, Axis::prior,     Axis::n,
                                          Axis::snr,   Axis::estimator, Axis::snr_fine};

/// The job's snrs in increasing order, with points in between for smooth lines.
std::vector<double> fine_snrs(std::vector<double> snrs);

/// A job as numbered tasks. The numbers are row-major over each kind's axes.
class Grid {
  public:
    explicit Grid(const Job& job) : Grid(job, fine_snrs(job.snrs)) {}
    Grid(Job job, std::vector<double> fine);

    const Job& job() const { return job_; }
    const std::vector<double>& fine() const { return fine_; }

    std::int64_t length(Axis axis) const { return lengths_[axis]; }

    /// For one of the `listed_axes`.
    AxisValues values(Axis axis) const {
        return axis == Axis::snr_fine ? fine_ : listed_values(job_, axis);
    }

    const RowLayout& layout(TaskKind kind) const {
        return layouts_.at(static_cast<std::size_t>(kind));
    }

    /// The axes that are numbered, not listed, and that some dataset has.
    std::vector<Axis> counted_axes() const;

    /// The true model of the task at this position.
    AnyModel model(TaskKind kind, const Position& at) const;

    std::int64_t count(TaskKind kind) const;
    Position position(TaskKind kind, std::int64_t task) const;
    std::int64_t task(TaskKind kind, const Position& position) const;

  private:
    Job job_;
    std::vector<double> fine_;
    Position lengths_;
    std::array<RowLayout, task_kinds.size()> layouts_;
};

}  // namespace structpca
