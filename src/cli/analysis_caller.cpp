#include "cli/analysis_caller.hpp"

#include <fmt/format.h>

#include <map>

#include "support/text.hpp"
#include "support/wording.hpp"

namespace structpca {

std::string with_remedy(const Warning& warning, const TableFacts& table) {
    using enum MatrixCaveat;
    static const std::map<WarningKind, std::string_view> remedies{
        {TableCaveat::unlike_scales,
         " If the columns have different units, add --scale; --drop-columns leaves out one that is "
         "no measurement."},
        {TableCaveat::not_alleles, "; if that marks a missing call, name it with --missing-code"},
        {TableCaveat::relatives,
         " List the unrelated with plink2 --king-cutoff 0.088, and give that list to --fit-on."},
        {TableCaveat::not_converged, " Try --solver exact, or a lower --rank."},
        {TableCaveat::not_counts, " Give raw counts, or fit without --counts."},
        {wrong_noise, " (without --potential, their own law is used)"},
        {wrong_prior, " (without --prior, their law is learned)"},
        {unused_prior, "; --model additive would use it"},
        {constant_spike, ", as --model distance does"},
        {outlier_at_bottom, "; try --spike bottom"},
        {outlier_at_top, "; try --spike top"},
        {may_be_additive, "; if it is additive, add --model additive"},
        {may_be_graph, "; if larger entries mean closer rows, try --model graph"},
        {directed, "; for a directed graph, or one triangle of a graph, add --model graph"},
        {not_square, "; for a table of samples and features, use `structpca pca`"},
        {negative_weights, "; try --model additive"},
        {two_potentials, "; keep one of --potential and --learn-potential"},
        {no_potential, ": add --potential or --learn-potential"},
        {no_polynomial, "; leave --potential out, or use --learn-potential"},
        {laws_of_one_spike, "; leave out --prior, --potential and --learn-potential, or --rank"}};
    std::string text = warning.text;
    for (const Index row : table.row_labels.empty() ? std::vector<Index>() : warning.rows) {
        text += fmt::format(" Row {} is \"{}\".", row + 1, excerpt(table.row_labels[row]));
    }
    for (const Index column :
         table.column_labels.empty() ? std::vector<Index>() : warning.columns) {
        const bool placed = !table.positions.empty() && table.positions[column] > 0;
        text += fmt::format(
            " Column {} is \"{}\"{}.", column + 1, excerpt(table.column_labels[column]),
            placed ? fmt::format(", on chromosome {} at {}", excerpt(table.chromosomes[column]),
                                 table.positions[column])
                   : "");
    }
    return text.append(remedies.contains(warning.kind) ? remedies.at(warning.kind) : "");
}

std::string with_remedy(const std::invalid_argument& refusal) {
    const auto* known = dynamic_cast<const Refusal*>(&refusal);
    return known != nullptr ? with_remedy(Warning{known->kind, known->what()}) : refusal.what();
}

StageListener shown_on(ProgressLine& line) {
    return [&line](std::string_view stage, double done) {
        line.show(done, [&](double elapsed) {
            return fmt::format("{}{}, after {}", stage,
                               done > 0 ? fmt::format(": {:.0f}%", 100 * done) : "",
                               duration_text(elapsed));
        });
    };
}

}  // namespace structpca
