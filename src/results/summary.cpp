#include "results/summary.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace structpca {
namespace {

constexpr double unknown_figure = std::numeric_limits<double>::quiet_NaN();

/// The figures of theory for a stretch of rows, which moves along with the summary.
class TheoryWindow {
  public:
    TheoryWindow(const ResultRows& rows, const Grid& grid) : rows_(rows), grid_(grid) {}

    /// The lines of this point, with its theory and no trial yet.
    std::vector<SummaryLine> lines_at(const Position& at) {
        const std::int64_t task = grid_.task(TaskKind::theory, at);
        if (task >= range_.end()) {
            move_to(task);
        }
        std::vector<SummaryLine> lines(grid_.length(Axis::estimator), SummaryLine{at});
        for (std::int64_t i = 0; i < std::ssize(lines); ++i) {
            const Figures& figures = figures_[(task - range_.first) * std::ssize(lines) + i];
            lines[i].at[Axis::estimator] = i;
            lines[i].mmse = figures.mmse;
            lines[i].algorithmic_mse = figures.algorithmic;
            lines[i].predicted_mse = figures.last;
            lines[i].least_predicted_mse = figures.least;
        }
        return lines;
    }

  private:
    struct Figures {
        double mmse = unknown_figure;
        double algorithmic = unknown_figure;
        double last = unknown_figure;
        double least = unknown_figure;
    };

    /// Each size goes through the snrs again, so the window holds whole lists of them.
    void move_to(std::int64_t first) {
        constexpr std::int64_t least_rows = 4096;
        const RowLayout& layout = grid_.layout(TaskKind::theory);
        const std::int64_t snrs = grid_.length(Axis::snr);
        const std::int64_t estimators = grid_.length(Axis::estimator);
        const std::int64_t iterations = grid_.length(Axis::iteration);
        const std::int64_t mmse = layout.column("mmse").offset;
        const std::int64_t algorithmic = layout.column("algorithmic_mse").offset;
        const std::int64_t predicted = layout.column("predicted_mse").offset;
        range_ = {TaskKind::theory, first,
                  std::min((least_rows / snrs + 1) * snrs, grid_.count(TaskKind::theory) - first)};
        figures_.assign(range_.count * estimators, {});
        rows_.scan(range_, [&](const TaskRange& run, RowState state,
                               std::span<const double> values) {
            for (std::int64_t i = 0; state == RowState::whole && i < run.count * estimators; ++i) {
                const auto row = values.subspan(i / estimators * layout.width);
                const auto curve = row.subspan(predicted + i % estimators * iterations, iterations);
                figures_[(run.first - first) * estimators + i] = {
                    row[mmse], row[algorithmic], curve.back(),
                    *std::min_element(curve.begin(), curve.end())};
            }
        });
    }

    const ResultRows& rows_;
    const Grid& grid_;
    TaskRange range_;
    std::vector<Figures> figures_;
};

/// The means of one point, as its trials come in.
class PointMeans {
  public:
    PointMeans(const Grid& grid, std::int64_t reference) : reference_(reference) {
        const RowLayout& layout = grid.layout(TaskKind::trial);
        mse_ = layout.column("mse").offset;
        overlap_ = layout.column("overlap").offset;
        status_ = layout.column("status").offset;
        if (grid.job().rectangular()) {
            column_overlap_ = layout.column("column_overlap").offset;
        }
    }

    void start(std::vector<SummaryLine> lines) { lines_ = std::move(lines); }

    void add(std::span<const double> row) {
        for (std::size_t i = 0; i < lines_.size(); ++i) {
            SummaryLine& line = lines_[i];
            const auto count = static_cast<double>(++line.trials);
            // Welford's update. Until `finish`, an error holds the sum of squared deviations.
            const auto take = [count](double value, double& mean, double& squares) {
                const double deviation = value - mean;
                mean += deviation / count;
                squares += deviation * (value - mean);
            };
            take(row[mse_ + i], line.mse, line.standard_error);
            take(row[mse_ + i] - row[mse_ + reference_], line.difference, line.difference_error);
            line.overlap += (row[overlap_ + i] - line.overlap) / count;
            const double column_overlap =
                column_overlap_ ? row[*column_overlap_ + i] : unknown_figure;
            line.column_overlap += (column_overlap - line.column_overlap) / count;
            ++line.statuses.at(static_cast<std::size_t>(row[status_ + i]));
        }
    }

    std::span<const SummaryLine> finish() {
        for (SummaryLine& line : lines_) {
            const auto count = static_cast<double>(line.trials);
            for (double* error : {&line.standard_error, &line.difference_error}) {
                *error =
                    line.trials > 1 ? std::sqrt(*error / (count * (count - 1))) : unknown_figure;
            }
            if (line.trials == 0) {
                line.mse = line.difference = line.overlap = line.column_overlap = unknown_figure;
            }
        }
        return lines_;
    }

  private:
    std::int64_t reference_;
    std::int64_t mse_;  ///< An offset in the row, as are the next three.
    std::int64_t overlap_;
    std::int64_t status_;
    std::optional<std::int64_t> column_overlap_;
    std::vector<SummaryLine> lines_;
};

/// A difference of more standard errors than this is not put down to chance.
constexpr double significant_errors = 4;

}  // namespace

bool SummaryLine::far_from_prediction() const {
    // The first rule is a gap that shows on a linear plot, and the second one on a logarithmic
    // plot.
    const double gap = std::abs(mse - predicted_mse);
    return gap > 0.1 * predicted_mse + 0.01 || (gap > std::min(mse, predicted_mse) + 0.001 &&
                                                gap > significant_errors * standard_error);
}

bool SummaryLine::below_mmse(std::int64_t n) const {
    // A tiny MMSE comes from rare wrong entries. Trials that met none have no spread to show it.
    const double one_entry = 4 / (static_cast<double>(n) * static_cast<double>(trials));
    return mmse - mse > significant_errors * standard_error + one_entry;
}

bool SummaryLine::collapse_predicted() const {
    return predicted_mse > least_predicted_mse + 0.01;
}

bool SummaryLine::fading_predicted() const {
    return least_predicted_mse < std::min(predicted_mse, algorithmic_mse) &&
           predicted_mse < algorithmic_mse + 0.001 && !far_from_prediction();
}

void summarise(const ResultRows& rows, const Grid& grid, const PointVisitor& visit,
               std::int64_t reference) {
    const RowLayout& layout = grid.layout(TaskKind::trial);
    const std::int64_t trials = grid.length(Axis::trial);
    TheoryWindow theory(rows, grid);
    PointMeans means(grid, reference);
    rows.scan(
        TaskKind::trial, [&](const TaskRange& run, RowState state, std::span<const double> values) {
            for (std::int64_t task = run.first; task < run.end(); ++task) {
                if (task % trials == 0) {
                    means.start(theory.lines_at(grid.position(TaskKind::trial, task)));
                }
                if (state == RowState::whole) {
                    means.add(values.subspan((task - run.first) * layout.width, layout.width));
                }
                if (task % trials == trials - 1) {
                    visit(means.finish());
                }
            }
        });
}

}  // namespace structpca
