#include "testing.hpp"

#include <unistd.h>

#include <fstream>
#include <iterator>

#include "analysis/table/placing/projection_arrays.hpp"
#include "records/csv.hpp"
#include "records/estimate_file.hpp"
#include "records/fit_file.hpp"

namespace structpca {
namespace {

using Texts = std::vector<std::string>;

struct RecordFolder {
    RecordFolder() { std::filesystem::create_directories(path); }
    ~RecordFolder() { std::filesystem::remove_all(path); }

    Destination output(OutputFormat format) const {
        return {format, format == OutputFormat::eigenvec
                            ? Output({path / "out", path / "beside"}, true)
                            : Output({path / "out"}, true)};
    }

    std::string text(const std::string& name = "out") const {
        std::ifstream file(path / name);
        return {std::istreambuf_iterator<char>(file), {}};
    }

    std::filesystem::path path =
        std::filesystem::temp_directory_path() / ("structpca-records-" + std::to_string(getpid()));
};

Contents two_people() {
    Contents table;
    table.values = Matrix(2, 3);
    table.row_labels = {"Ann Lee", "007"};
    table.column_labels = {"rs1", "rs2", "rs3"};
    table.counted_alleles = {"A", "C", "G"};
    table.other_alleles = {"T", "T", "A"};
    return table;
}

TablePca small_fit() {
    TablePca fit;
    fit.rank = fit.dropped_columns = 1;
    fit.scores = fit.score_sd = Matrix{{3}, {-4}};
    fit.pca_scores = Matrix{{5}, {-5}};
    fit.loadings = fit.pca_loadings = Matrix{{0.6}, {0.8}, {0}};
    fit.explained_variance_ratio = fit.reliability = fit.pca_reliability = Vector::Ones(1);
    fit.projection.counts = true;
    fit.projection.column_mean = Vector::LinSpaced(3, 1, 3);
    fit.projection.column_scale = Vector::LinSpaced(3, 4, 6);
    fit.projection.weights = Matrix{{1, 2}, {3, 4}, {5, 6}};
    fit.projection.to_scores = Matrix{{7}, {8}, {9}};
    return fit;
}

std::vector<Matrix> arrays_of(const TableProjection& projection) {
    std::vector<Matrix> arrays;
    for_each_array(projection, [&](const auto&, const Matrix& array) { arrays.push_back(array); });
    return arrays;
}

TEST_CASE("A fit comes back from its file, with or without its optional arrays") {
    const RecordFolder folder;
    TablePca fit = small_fit();
    const bool with_prior = GENERATE(false, true);
    if (with_prior) {
        fit.projection.prior_weights = Vector::LinSpaced(2, 0.25, 0.75);
        fit.projection.prior_means = Matrix{{-1, 1}};
        fit.projection.prior_covariances = Matrix{{2, 3}};
    }
    Texts warnings{"One.", "Two."};
    store_fit(folder.output(OutputFormat::hdf5), {ScoreKind::denoised}, "in.bed", two_people(), 7,
              fit, warnings);

    const StoredFit stored = read_stored_fit(folder.path / "out");
    const std::vector<Matrix> written = arrays_of(fit.projection);
    const std::vector<Matrix> read = arrays_of(stored.projection);
    for (std::size_t i = 0; i < written.size(); ++i) {
        REQUIRE(read[i].rows() == written[i].rows());
        REQUIRE(read[i].cols() == written[i].cols());
        CHECK(read[i] == written[i]);
    }
    CHECK(stored.projection.counts);
    CHECK(stored.rows.scores == fit.scores);
    CHECK(stored.rows.pca_scores == fit.pca_scores);
    CHECK(stored.row_labels == two_people().row_labels);
    CHECK(stored.columns.other_alleles == two_people().other_alleles);
    CHECK(stored.used_columns == 2);

    const Hdf5File file = Hdf5File::open(folder.path / "out");
    CHECK(file.has_dataset("prior_means") == with_prior);
    CHECK(file.text_attribute("warnings") == "One.\nTwo.");
}

TEST_CASE("Only a whole fit is read as one") {
    const RecordFolder folder;
    CHECK_THROWS_WITH(read_stored_fit(folder.path / "out"), Contains("No such file"));
    Record record = record_of(small_fit());
    store_record(folder.output(OutputFormat::hdf5), "project", record);
    CHECK_THROWS_WITH(read_stored_fit(folder.path / "out"), Contains("is not the HDF5 output"));
    std::erase_if(record.datasets, [](const auto& one) { return one.name == "column_scale"; });
    store_record(folder.output(OutputFormat::hdf5), "pca", record);
    CHECK_THROWS_WITH(read_stored_fit(folder.path / "out"),
                      Contains("is damaged") && Contains("column_scale"));
}

TEST_CASE("Scores are written for a spreadsheet, or in PLINK's units") {
    const RecordFolder folder;
    Contents table = two_people();
    table.text_columns = {{"town", {"Ely, UK", "Rye"}}};
    Texts warnings;
    store_fit(folder.output(OutputFormat::tsv), {ScoreKind::denoised}, "in", table, 0, small_fit(),
              warnings);
    CHECK(folder.text() ==
          "label\t\"town\"\tPC1\n\"Ann Lee\"\t\"Ely, UK\"\t3\n\"'007\"\t\"Rye\"\t-4\n");
    CHECK(warnings.empty());

    store_fit(folder.output(OutputFormat::eigenvec), {ScoreKind::denoised}, "in", table, 0,
              small_fit(), warnings);
    CHECK(folder.text() == "Ann_Lee Ann_Lee 0.6\n007 007 -0.8\n");
    CHECK(folder.text("beside") == "12.5\n");
    CHECK(warnings.size() == 1);
}

TEST_CASE("Each spike has three columns in a table of estimates") {
    const RecordFolder folder;
    MatrixFindings findings;
    findings.estimates = Matrix{{1, 4}};
    findings.variances = Matrix{{2, 5}};
    findings.pcas = Matrix{{3, 6}};
    store_estimate(folder.output(OutputFormat::csv), "in", findings);
    CHECK(folder.text() ==
          "row,estimate,variance,pca,estimate_2,variance_2,pca_2\n0,1,2,3,4,5,6\n");
}

TEST_CASE("A label that a spreadsheet would run or convert gets an apostrophe") {
    for (const std::string label : {"=1+1", "MARCH1", "1e5", "true"}) {
        CHECK(csv_label(label) == "\"'" + label + '"');
    }
    CHECK(csv_label("12") == "\"12\"");
    CHECK(csv_label("a\"b") == "\"a\"\"b\"");
}

}  // namespace
}  // namespace structpca
