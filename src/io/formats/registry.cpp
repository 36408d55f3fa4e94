#include "io/formats/registry.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "io/formats/choices/columns.hpp"
#include "io/formats/choices/odd_values.hpp"
#include "io/formats/companions.hpp"
#include "io/formats/formats.hpp"
#include "io/formats/pairs/pairs.hpp"
#include "io/formats/sparse/ten_x.hpp"
#include "io/formats/subset.hpp"
#include "support/input_error.hpp"

namespace structpca {
namespace {

/// The first format that recognises a file reads it.
constexpr std::array matrix_formats{
    MatrixFormat{is_npy, read_npy},
    MatrixFormat{is_workbook, read_workbook},
    MatrixFormat{is_foreign, refuse_foreign},
    MatrixFormat{is_ten_x, read_ten_x},
    MatrixFormat{is_matrix_market, read_matrix_market},
    MatrixFormat{is_binary_kinship, read_binary_kinship},
    MatrixFormat{is_cifar, read_cifar},
    MatrixFormat{is_plink_bed, read_plink_bed},
    MatrixFormat{is_vcf, read_vcf},
    MatrixFormat{is_bcf, read_bcf},
    MatrixFormat{is_eigenstrat, read_eigenstrat},
    MatrixFormat{is_idx, read_idx},
    MatrixFormat{is_plink_text, read_plink_text},
    MatrixFormat{is_pair_list, read_pair_list},
    MatrixFormat{[](const Source&) { return true; }, read_text_table},
};

/// Empty for genotypes.
std::span<const double> stored_numbers(const TableValues& values) {
    if (const auto* sparse = std::get_if<SparseRows>(&values)) {
        return {sparse->valuePtr(), static_cast<std::size_t>(sparse->nonZeros())};
    }
    if (const auto* dense = std::get_if<Matrix>(&values)) {
        return {dense->data(), static_cast<std::size_t>(dense->size())};
    }
    return {};
}

/// The row and column of one of the `stored_numbers`.
std::pair<Index, Index> place_of_number(const TableValues& values, Index number) {
    if (const auto* sparse = std::get_if<SparseRows>(&values)) {
        const int* ends = sparse->outerIndexPtr() + 1;
        return {std::upper_bound(ends, ends + sparse->rows(), number) - ends,
                sparse->innerIndexPtr()[number]};
    }
    const Index rows = std::get<Matrix>(values).rows();
    return {number % rows, number / rows};
}

void require_finite_entries(const TableValues& values, const Source& source) {
    const std::span<const double> numbers = stored_numbers(values);
    const auto bad = std::find_if(numbers.begin(), numbers.end(), [&](double v) {
        return std::isinf(v) || (std::isnan(v) && !source.may_lack_values());
    });
    if (bad != numbers.end()) {
        const auto [row, column] = place_of_number(values, bad - numbers.begin());
        refuse_entry(source.origin(), row, column, *bad);
    }
}

/// The values can show what the format hides: integers, or single precision stored as double.
void settle_rounding(Contents& table) {
    using Single = std::numeric_limits<float>;
    using Double = std::numeric_limits<double>;
    const std::span<const double> numbers = stored_numbers(table.values);
    const auto every = [&](auto holds) {
        return std::all_of(numbers.begin(), numbers.end(),
                           [&](double v) { return holds(v) || std::isnan(v); });
    };
    // Large numbers are whole because their digits ran out, not because they count something.
    if (every([](double v) { return std::abs(v) < 1e6 && v == std::trunc(v); })) {
        table.relative_rounding = 0;
        table.absolute_rounding = 0;
        return;
    }
    const bool single =
        every([](double v) { return std::abs(v) <= Single::max() && v == static_cast<float>(v); });
    table.relative_rounding =
        std::max(table.relative_rounding, (single ? Single::epsilon() : Double::epsilon()) / 2);
}

/// For every format but a text table, whose reader has heeded the request already.
void heed_request(const Source& source, Contents& table) {
    const Request& request = source.request();
    if (request.states_layout()) {
        table.notes.push_back(source.note(layout_is_fixed));
    }
    if (!request.chooses_columns()) {
        return;
    }
    if (source.read_as(Purpose::pairwise)) {
        source.refuse("--columns and --drop-columns apply only to a matrix that is a text table");
    }
    const std::vector<bool> chosen =
        chosen_columns(source, table.column_labels, shape_of(table).second);
    if (std::ranges::count(chosen, true) == 0) {
        source.refuse("no column of numbers is left to read");
    }
    keep_columns(table, chosen);
}

}  // namespace

Contents read_contents(const std::string& location, const Request& request,
                       std::span<const MatrixFormat> more) try {
    Source source(request.purpose == Purpose::complete ? location : main_file(location), request);
    const auto recognises = [&](const MatrixFormat& format) { return format.recognises(source); };
    const auto other = std::find_if(more.begin(), more.end(), recognises);
    if (!source.dataset().empty() && other == more.end() && !is_foreign(source)) {
        source.refuse("only an HDF5 file has datasets, and this is not one; give its name alone");
    }
    Contents table =
        other != more.end()
            ? other->read(source)
            : std::find_if(matrix_formats.begin(), matrix_formats.end(), recognises)->read(source);
    if (table.layout.empty()) {
        heed_request(source, table);
    }
    settle_missing_codes(source, table);
    if (source.read_as(Purpose::pairwise)) {
        settle_pairs(source, table);
    } else if (source.read_as(Purpose::complete)) {
        table.values = take_dense(table, source.origin());
    }
    require_finite_entries(table.values, source);
    settle_rounding(table);
    return table;
} catch (const std::bad_alloc&) {
    throw InputError(location + ": reading it needs more memory than this process may have");
}

}  // namespace structpca
