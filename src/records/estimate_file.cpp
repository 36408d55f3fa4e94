#include "records/estimate_file.hpp"

#include "records/csv.hpp"

namespace structpca {
namespace {

/// The first spike's columns have no number.
Table estimates_table(const MatrixFindings& findings) {
    Table table;
    table.row_labels = findings.labels;
    table.values.resize(findings.estimates.rows(), 3 * findings.estimates.cols());
    for (Index c = 0; c < findings.estimates.cols(); ++c) {
        for (const std::string name : {"estimate", "variance", "pca"}) {
            table.column_labels.push_back(c == 0 ? name : name + '_' + std::to_string(c + 1));
        }
        table.values.middleCols(3 * c, 3) << findings.estimates.col(c), findings.variances.col(c),
            findings.pcas.col(c);
    }
    return table;
}

}  // namespace

void store_estimate(const Destination& output, const std::string& input,
                    const MatrixFindings& findings) {
    if (output.format != OutputFormat::hdf5) {
        store_table(output, csv_of(estimates_table(findings)));
        return;
    }
    Record record = record_of(findings);
    record.attributes.emplace_back("input", input);
    store_record(output, "estimate", record);
}

}  // namespace structpca
