#include "io/formats/choices/joining.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "io/formats/genotypes/selection.hpp"
#include "io/formats/room.hpp"
#include "io/formats/source.hpp"
#include "io/formats/sparse/sparse_entries.hpp"
#include "support/input_error.hpp"

namespace structpca {
namespace {

/// Why `next` cannot follow `first`; empty if it can.
std::string objection_to_joining(const Contents& first, const Contents& next) {
    if (shape_of(first).first != shape_of(next).first) {
        return fmt::format("they have {} and {} rows", shape_of(first).first, shape_of(next).first);
    }
    const auto packed = [](const Contents& table) {
        return std::holds_alternative<PackedGenotypes>(table.values);
    };
    if (packed(first) != packed(next)) {
        return "only one holds genotypes";
    }
    if (first.row_labels.empty() != next.row_labels.empty() ||
        first.column_labels.empty() != next.column_labels.empty()) {
        return "only one has labels";
    }
    for (const auto list : {&TableFacts::row_labels, &TableFacts::row_families}) {
        const auto [one, other] = std::ranges::mismatch(first.*list, next.*list);
        if (one != (first.*list).end() && other != (next.*list).end()) {
            return fmt::format("row {} is {} in one and {} in the other, and the order must agree",
                               one - (first.*list).begin() + 1, in_quotes(*one), in_quotes(*other));
        }
    }
    return {};
}

/// Empties each table as it goes.
void join_values(std::vector<Contents>& tables, const std::string& origin, Contents& joined) {
    const Index rows = shape_of(tables[0]).first;
    Index columns = 0;
    std::vector<std::shared_ptr<LineFile>> files;
    bool sparse = true;
    for (const Contents& table : tables) {
        columns += shape_of(table).second;
        files.push_back(table.lines);
        sparse = sparse && std::holds_alternative<SparseRows>(table.values);
    }
    Index first = 0;
    if (tables[0].lines) {
        joined.lines = selected_genotypes(files);
    } else if (std::holds_alternative<PackedGenotypes>(tables[0].values)) {
        auto& codes =
            joined.values.emplace<PackedGenotypes>(PackedGenotypes{rows, columns, {}}).codes;
        codes.reserve((rows + 3) / 4 * columns);
        for (Contents& table : tables) {
            const auto own = std::move(std::get<PackedGenotypes>(table.values).codes);
            codes.insert(codes.end(), own.begin(), own.end());
        }
    } else if (sparse) {
        SparseEntries entries(origin);
        entries.expect(rows, columns, 0);
        for (Contents& table : tables) {
            const auto& own = std::get<SparseRows>(table.values);
            for (int row = 0; row < rows; ++row) {
                for (SparseRows::InnerIterator entry(own, row); entry; ++entry) {
                    entries.add(row, static_cast<int>(first + entry.col()), entry.value());
                }
            }
            first += own.cols();
            table.values = Matrix();
        }
        entries.move_into(joined.values.emplace<SparseRows>(), rows, columns);
    } else {
        auto& dense = joined.values.emplace<Matrix>(allocate_matrix(origin, rows, columns));
        for (Contents& table : tables) {
            const Matrix own = take_dense(table, origin);
            dense.middleCols(first, own.cols()) = own;
            first += own.cols();
        }
    }
}

}  // namespace

Contents joined_by_columns(std::vector<Contents> tables, const std::vector<std::string>& names) {
    Contents joined;
    static_cast<TableFacts&>(joined) = tables.at(0);
    joined.anndata = {};
    for (std::size_t i = 1; i < tables.size(); ++i) {
        if (std::ranges::count(names, names[i]) > 1) {
            throw InputError(names[i] + " is given twice");
        }
        if (const auto objection = objection_to_joining(tables[0], tables[i]); !objection.empty()) {
            throw InputError(
                fmt::format("cannot join {} and {} by columns: {}", names[0], names[i], objection));
        }
        const auto append = [&](auto list) {
            (joined.*list)
                .insert((joined.*list).end(), (tables[i].*list).begin(), (tables[i].*list).end());
        };
        for (const auto list :
             {&TableFacts::column_labels, &TableFacts::counted_alleles, &TableFacts::other_alleles,
              &TableFacts::chromosomes, &TableFacts::notes}) {
            append(list);
        }
        append(&TableFacts::positions);
    }
    join_values(tables, names[0], joined);
    return joined;
}

}  // namespace structpca
