#include "results/summary_notes.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <stdexcept>
#include <variant>

#include "job/job_keys.hpp"
#include "structpca/model/instance.hpp"
#include "structpca/model/rectangular/rectangular_instance.hpp"
#include "support/wording.hpp"

namespace structpca {
namespace {

std::string far_note(std::int64_t count) {
    return fmt::format(
        "{} far from the prediction, and marked so.\n"
        "A prediction is a limit as n grows. Few trials, a small n (above all near a threshold) "
        "or\n"
        "trials that went astray move a mean from it; mse_by_iteration in the file tells them "
        "apart.",
        counted(count, "mean") + (count == 1 ? " is" : " are"));
}

std::string below_mmse_note(const Job& job) {
    if (!job.plan.schedule.informed) {
        return "an MSE is below the MMSE by more than four standard errors. The MMSE is a limit "
               "of\n"
               "expectations as n grows, so a mean over few trials or at a small n can fall under "
               "it.";
    }
    return "an MSE is below the MMSE, which bounds estimators that see Y alone.\n"
           "The informed start is side information about the signal, and estimators with memory "
           "keep\n"
           "some of it; start = spectral gives them none.";
}

/// Whether independent eigenvalues move this line's mean away from the true ensemble's, and the
/// job could have that ensemble. They do within a few times n^(-1/3) of the threshold.
bool spectrum_matters(const Job& job, const SummaryLine& line) {
    if (job.plan.sampling.spectrum != SpectrumKind::iid || line.trials == 0 ||
        !job.plan.spikes.empty()) {
        return false;
    }
    const std::int64_t n = job.sizes[line.at[Axis::n]];
    const auto matters = [&](const auto& noise) {
        const double distance = std::abs(job.snrs[line.at[Axis::snr]] / noise.threshold() - 1);
        if (!(distance * std::cbrt(static_cast<double>(n)) < 2) && !line.below_mmse(n)) {
            return false;
        }
        try {
            check_sampling({.spectrum = SpectrumKind::trace, .data = nullptr}, noise, n);
        } catch (const std::invalid_argument&) {
            return false;
        }
        return true;
    };
    return std::visit(matters, job.noises[line.at[Axis::noise]]);
}

constexpr const char* independent_spectrum_note =
    "the noise's eigenvalues are independent draws from their limiting law (spectrum = iid).\n"
    "Near the threshold or at a small n, that flatters the estimators. spectrum = trace gives the\n"
    "ensemble's own, which for wigner and white noise are those of independent Gaussian entries.";

std::string mismatch_note(const Job& job, bool no_outlier) {
    std::vector<std::string> entries;
    for (const JobKey& key : job_keys()) {
        if (key.name.starts_with("assumed-") && !key.text(job).empty()) {
            entries.push_back(fmt::format("{} = {}", key.name, key.text(job)));
        }
    }
    if (entries.empty()) {
        return {};
    }
    return fmt::format(
        "the estimators were told {}.\n"
        "The MMSE is the true model's. An estimator that was told a wrong law has no prediction.{}",
        fmt::join(entries, ", "),
        no_outlier && job.plan.assumed_noise ? "\nThe flag `no outlier` goes by the assumed "
                                               "noise's edge and threshold, so Y may have one."
                                             : "");
}

}  // namespace

void SummaryNotes::add(std::span<const SummaryLine> point) {
    // A script never collapses, since nothing is known of what it believes.
    const auto method_of = [&](const SummaryLine& line) {
        return method_at(job_.plan, line.at[Axis::estimator]).value_or(Method::pca);
    };
    for (const SummaryLine& line : point) {
        failed_ += line.count(Status::failed);
        far_ += line.far_from_prediction() ? 1 : 0;
        near_rounding_ = near_rounding_ || (job_.plan.sampling.precision == Precision::single &&
                                            line.mse > 0 && line.mse < least_single_error);
        below_mmse_ = below_mmse_ || line.below_mmse(job_.sizes[line.at[Axis::n]]);
        spectrum_matters_ = spectrum_matters_ || spectrum_matters(job_, line);
        no_outlier_ = no_outlier_ || line.count(Status::no_outlier) > 0;
        if (line.count(Status::collapsed) == 0) {
            continue;
        }
        Collapses& found = collapses_[{method_of(line), forecast_of(line)}];
        found.trials += line.count(Status::collapsed);
        found.snrs.insert(job_.snrs[line.at[Axis::snr]]);
        for (const SummaryLine& other : point) {
            if (other.count(Status::collapsed) > 0) {
                found.fellows.insert(method_of(other));
            }
        }
    }
}

SummaryNotes::Forecast SummaryNotes::forecast_of(const SummaryLine& line) const {
    if (std::isnan(line.predicted_mse)) {
        return Forecast::none;
    }
    if (job_.plan.schedule.informed && line.fading_predicted()) {
        return Forecast::fading;
    }
    return line.collapse_predicted() ? Forecast::collapse : Forecast::no_collapse;
}

std::string SummaryNotes::collapse_text(Method method, Forecast forecast,
                                        const Collapses& found) const {
    std::string text =
        fmt::format("{} collapsed in {} at snr = {}, and its means include them.",
                    method_info(method).name, counted(found.trials, "trial"),
                    found.snrs.size() <= 4
                        ? fmt::format("{}", fmt::join(found.snrs, ", "))
                        : fmt::format("{} to {}", *found.snrs.begin(), *found.snrs.rbegin()));
    if (forecast == Forecast::fading) {
        return text +
               "\nThat is no fault: the informed start's side information fades, as predicted, "
               "and\n"
               "no known algorithm does better from Y alone.";
    }
    if (forecast == Forecast::collapse) {
        text += "\nSo does its state evolution: the iteration itself is unstable there, at any n.";
    } else if (forecast == Forecast::no_collapse) {
        text +=
            "\nIts state evolution does not, within these iterations: the runs magnified the "
            "errors\n"
            "of a finite n or of rounding.";
    }
    if (method == Method::bamp && forecast != Forecast::none) {
        text +=
            "\nThe estimators oamp and bamp-memory aim at the same fixed point, and are steadier.";
    }
    std::vector<std::string_view> holding;
    for (const Method other : job_.plan.estimators) {
        if (other != Method::pca && !found.fellows.contains(other)) {
            holding.push_back(method_info(other).name);
        }
    }
    if (!holding.empty()) {
        text += fmt::format("\nIn this file, no trial of {} collapsed at those points.",
                            fmt::join(holding, ", "));
    }
    return text;
}

std::vector<std::string> SummaryNotes::texts() const {
    std::vector<std::string> notes{mismatch_note(job_, no_outlier_),
                                   far_ > 0 ? far_note(far_) : ""};
    for (const auto& [cause, found] : collapses_) {
        notes.push_back(collapse_text(cause.first, cause.second, found));
    }
    if (failed_ > 0) {
        notes.push_back(
            fmt::format("an estimator in Python failed {}, and counts there as the estimate 0.",
                        counted(failed_, "time")));
    }
    notes.push_back(below_mmse_ ? below_mmse_note(job_) : "");
    if (near_rounding_) {
        notes.push_back(
            fmt::format("an MSE is under {:g}, where the rounding of precision = single counts.\n"
                        "Run those points with precision = double.",
                        least_single_error));
    }
    notes.emplace_back(spectrum_matters_ ? independent_spectrum_note : "");
    std::erase(notes, "");
    return notes;
}

}  // namespace structpca
