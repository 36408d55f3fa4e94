#include "io/formats/matrix_reader.hpp"
#include "testing.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#if STRUCTPCA_READS_XLSX
#include <zip.h>
#endif

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <optional>
#include <random>
#include <set>
#include <sstream>

#include "io/formats/companions.hpp"
#include "io/formats/formats.hpp"
#include "io/formats/text/cells.hpp"
#include "support/input_error.hpp"
#include "support/text.hpp"

namespace structpca {
namespace {

const std::filesystem::path sample_folder = STRUCTPCA_MATRIX_SAMPLES;

/// A file from write_samples.py, and what reading it must give.
struct MatrixSample {
    std::string location;  ///< Within the folder.
    Request request;
    std::vector<std::string> files;
    std::string refusal;  ///< Part of the message; empty if the file must be read.
    std::string facts;
    std::string row_labels;
    std::string column_labels;
    std::size_t notes = 0;
    Eigen::MatrixXd values;
};

/// From a purpose, and then options such as `header=no`, between tabs.
Request request_of(const std::string& line) {
    const Cells words = split_cells(line, '\t');
    Request request;
    request.purpose = words[0].text == "complete"   ? Purpose::complete
                      : words[0].text == "pairwise" ? Purpose::pairwise
                                                    : Purpose::samples;
    request.all_chromosomes = words[0].text == "all-chromosomes";
    for (const Cell& word : words) {
        const std::string_view key = word.text.substr(0, word.text.find('='));
        const std::string value(word.text.substr(std::min(key.size() + 1, word.text.size())));
        if (key == "autosomes") {
            request.autosomes = std::stoi(value);
        } else if (key == "header") {
            using Kind = HeaderRule::Kind;
            request.header = value == "no"    ? HeaderRule{Kind::none}
                             : value == "yes" ? HeaderRule{Kind::first}
                                              : HeaderRule{Kind::line, std::stoul(value)};
        } else if (key == "label-columns") {
            request.label_columns = std::stoul(value);
        } else if (key == "missing-code") {
            request.missing_codes.push_back(value);
        } else if (key == "columns") {
            request.columns.push_back(value);
        } else if (key == "drop-columns") {
            request.dropped_columns.push_back(value);
        }
    }
    return request;
}

MatrixSample load_matrix_sample(const std::filesystem::path& path) {
    std::ifstream file(path);
    MatrixSample sample;
    std::string verdict;
    std::string purpose;
    std::string files;
    for (std::string* line : {&sample.location, &purpose, &files, &verdict}) {
        std::getline(file, *line);
    }
    sample.request = request_of(purpose);
    for (const Cell& name : split_cells(files, '\t')) {
        sample.files.emplace_back(name.text);
    }
    if (verdict == "refused") {
        std::getline(file, sample.refusal);
        return sample;
    }
    for (std::string* line : {&sample.facts, &sample.row_labels, &sample.column_labels}) {
        std::getline(file, *line);
    }
    Eigen::Index rows = 0;
    Eigen::Index columns = 0;
    file >> rows >> columns >> sample.notes;
    sample.values.resize(rows, columns);
    for (Eigen::Index i = 0; i < rows * columns; ++i) {
        std::string number;
        file >> number;
        sample.values(i / columns, i % columns) = std::stod(number);
    }
    REQUIRE(file);
    return sample;
}

std::vector<MatrixSample> matrix_samples() {
    INFO("CTest writes the samples first, with tests/io/write_samples.py");
    REQUIRE(std::filesystem::exists(sample_folder));
    std::vector<MatrixSample> samples;
    for (const auto& entry : std::filesystem::directory_iterator(sample_folder)) {
        if (entry.path().extension() == ".expected") {
            samples.push_back(load_matrix_sample(entry.path()));
        }
    }
    std::sort(samples.begin(), samples.end(),
              [](const auto& a, const auto& b) { return a.location < b.location; });
    REQUIRE(samples.size() > 100);
    if (STRUCTPCA_READS_BCF == 0) {
        for (MatrixSample& sample : samples) {
            if (stem_before(sample.location, ".bcf")) {
                sample.refusal = "built without htslib";
            }
        }
    }
    for (MatrixSample& sample : samples) {
        if (STRUCTPCA_READS_XLSX == 0 && sample.files[0].ends_with(".xlsx")) {
            sample.refusal = "built without libzip";
        }
    }
    return samples;
}

std::string sample_bytes(const std::string& name) {
    std::ostringstream bytes;
    bytes << std::ifstream(sample_folder / name, std::ios::binary).rdbuf();
    return bytes.str();
}

/// The table in a file with this content and a name that ends like `name`, unless it is refused.
std::optional<Table> read_content(const std::string& name, const std::string& bytes) {
    const std::filesystem::path path = sample_folder / ("scratch-" + name);
    std::filesystem::remove(path);
    std::ofstream(path, std::ios::binary) << bytes;
    try {
        return read_table(path);
    } catch (const InputError& error) {
        REQUIRE_THAT(error.what(), StartsWith(path));
        return std::nullopt;
    }
}

bool same_values(const Eigen::MatrixXd& a, const Eigen::MatrixXd& b) {
    return a.rows() == b.rows() && a.cols() == b.cols() &&
           (a.array() == b.array() || (a.array().isNaN() && b.array().isNaN())).all();
}

std::string joined_labels(const std::vector<std::string>& labels) {
    std::string text = fmt::to_string(fmt::join(labels, "\t"));
    for (std::size_t at = 0; (at = text.find('\n', at)) != std::string::npos;) {
        text.replace(at, 1, "\\n");
    }
    return text;
}

/// Such as "packed families=1,1,2 alleles=A/G".
std::string describe_facts(const Contents& table) {
    constexpr std::array forms{"dense", "sparse", "packed"};
    constexpr std::array kinds{"", " kinship", " distance", " similarity", " graph"};
    std::string text = fmt::format("{}{}", forms.at(table.values.index()),
                                   kinds.at(static_cast<std::size_t>(table.kind)));
    if (!table.row_families.empty()) {
        text += fmt::format(" families={}", fmt::join(table.row_families, ","));
    }
    std::set<std::string> alleles;
    for (std::size_t i = 0; i < table.counted_alleles.size(); ++i) {
        alleles.insert(table.counted_alleles[i] + "/" + table.other_alleles.at(i));
    }
    text += alleles.empty() ? "" : fmt::format(" alleles={}", fmt::join(alleles, ","));
    for (const TextColumn& column : table.text_columns) {
        text += fmt::format(" {}={}", column.name, fmt::join(column.cells, ","));
    }
    return text;
}

/// Checks all that `Contents` promises, and takes the values out.
Matrix sound_values(Contents& table, const Request& request) {
    if (const auto* sparse = std::get_if<SparseRows>(&table.values)) {
        bool ordered = sparse->isCompressed();
        for (Index row = 0; row < sparse->rows(); ++row) {
            Index last = -1;
            for (SparseRows::InnerIterator entry(*sparse, row); entry; ++entry) {
                ordered = ordered && std::exchange(last, entry.col()) < entry.col();
            }
            ordered = ordered && last < sparse->cols();
        }
        REQUIRE(ordered);
    }
    Matrix values = take_dense(table, "the sample");
    REQUIRE((values.size() > 0 && !values.array().isInf().any()));
    REQUIRE((request.purpose != Purpose::complete || values.allFinite()));
    const auto fits = [](const auto& labels, Index count) {
        return labels.empty() || std::ssize(labels) == count;
    };
    REQUIRE((fits(table.row_labels, values.rows()) && fits(table.row_families, values.rows())));
    REQUIRE(
        (fits(table.column_labels, values.cols()) && fits(table.counted_alleles, values.cols())));
    REQUIRE((table.kind != StatedKind::graph || values == values.transpose()));
    return values;
}

/// A sample's files in a folder of their own, where they can be changed.
class SampleCopy {
  public:
    explicit SampleCopy(const MatrixSample& sample) : sample_(sample) {
        std::filesystem::remove_all(folder_);
        for (const std::string& name : sample.files) {
            std::filesystem::create_directories((folder_ / name).parent_path());
            write(name, sample_bytes(name));
        }
    }

    void write(const std::string& name, const std::string& bytes) const {
        std::filesystem::remove(folder_ / name);
        std::ofstream(folder_ / name, std::ios::binary) << bytes;
    }

    /// Nothing if it is refused.
    std::optional<Table> read() const {
        try {
            Contents table =
                read_contents(folder_ / sample_.location, sample_.request, linked_formats());
            Matrix values = sound_values(table, sample_.request);
            return Table{std::move(table), std::move(values)};
        } catch (const InputError& error) {
            REQUIRE_THAT(error.what(), StartsWith(folder_) || StartsWith("the sample"));
            return std::nullopt;
        }
    }

  private:
    const MatrixSample& sample_;
    std::filesystem::path folder_ = sample_folder / "scratch";
};

/// Changes, drops, repeats or adds a few bytes, half the time near the start, where headers are.
std::string mutated(std::string bytes, std::mt19937_64& random) {
    constexpr std::string_view syntax = "\n\t ,;.\"#%-e019()'\xFF";
    for (std::uint64_t edits = 1 + random() % 3; edits > 0 && !bytes.empty(); --edits) {
        const std::size_t reach = random() % 2 == 0 ? bytes.size() : 100;
        const std::size_t at = random() % std::min(reach, bytes.size());
        const std::size_t length = 1 + random() % 12;
        switch (random() % 5) {
            case 0:
                bytes[at] = static_cast<char>(bytes[at] ^ 1 << random() % 8);
                break;
            case 1:
                bytes[at] = syntax[random() % syntax.size()];
                break;
            case 2:
                bytes.insert(at, 1, syntax[random() % syntax.size()]);
                break;
            case 3:
                bytes.insert(at, bytes.substr(at, length));
                break;
            default:
                bytes.erase(at, length);
        }
    }
    return bytes;
}

int mutation_rounds() {
    const char* asked = std::getenv("STRUCTPCA_MUTATIONS");
    return asked != nullptr ? std::stoi(asked) : 100;
}

}  // namespace

TEST_CASE("Each sample is read exactly, or refused with its cause and place") {
    for (const MatrixSample& sample : matrix_samples()) {
        DYNAMIC_SECTION(sample.location) {
            const std::string location = sample_folder.string() + "/" + sample.location;
            const auto read = [&] {
                return read_contents(location, sample.request, linked_formats());
            };
            if (!sample.refusal.empty()) {
                CHECK_THROWS_AS(read(), InputError);
                CHECK_THROWS_WITH(read(), Contains(sample.refusal));
                continue;
            }
            Contents table = read();
            CAPTURE(table.notes);
            CHECK(describe_facts(table) == sample.facts);
            CHECK(same_values(sound_values(table, sample.request), sample.values));
            CHECK(joined_labels(table.row_labels) == sample.row_labels);
            CHECK(joined_labels(table.column_labels) == sample.column_labels);
            CHECK(table.notes.size() == sample.notes);
        }
    }
}

TEST_CASE("A mutated sample is refused or gives a sound table") {
    const int rounds = mutation_rounds();
    int tables = 0;
    int refusals = 0;
    for (const MatrixSample& sample : matrix_samples()) {
        if (!sample.refusal.empty() || sample.location.find(":/") != std::string::npos) {
            continue;
        }
        const SampleCopy copy(sample);
        std::seed_seq seed(sample.location.begin(), sample.location.end());
        std::mt19937_64 random(seed);
        for (const std::string& name : sample.files) {
            const std::string original = sample_bytes(name);
            for (int round = 0; round < rounds / std::ssize(sample.files); ++round) {
                CAPTURE(sample.location, name, round);
                copy.write(name, mutated(original, random));
                const auto table = copy.read();
                ++(table ? tables : refusals);
                // gzip's checksum lets no change of the content through.
                REQUIRE((!table || !sample.location.ends_with(".gz") || name != sample.location ||
                         same_values(table->values, sample.values)));
            }
            copy.write(name, original);
        }
    }
    CHECK(tables > refusals / 20);
    CHECK(refusals > tables / 20);
}

#if STRUCTPCA_READS_XLSX
TEST_CASE("A workbook whose XML is mutated inside a sound archive is refused or sound") {
    constexpr std::array parts{"_rels/.rels",          "xl/_rels/workbook.xml.rels",
                               "xl/workbook.xml",      "xl/styles.xml",
                               "xl/sharedStrings.xml", "xl/worksheets/sheet1.xml"};
    int tables = 0;
    int refusals = 0;
    for (const MatrixSample& sample : matrix_samples()) {
        if (!sample.refusal.empty() || !sample.location.ends_with(".xlsx")) {
            continue;
        }
        const SampleCopy copy(sample);
        std::seed_seq seed(sample.location.begin(), sample.location.end());
        std::mt19937_64 random(seed);
        for (int round = 0; round < mutation_rounds(); ++round) {
            copy.write(sample.location, sample_bytes(sample.location));
            zip_t* archive =
                zip_open((sample_folder / "scratch" / sample.location).c_str(), 0, nullptr);
            REQUIRE(archive != nullptr);
            const char* part = round % 2 == 0 ? parts.back() : parts[random() % parts.size()];
            std::string xml(1U << 16, '\0');
            if (zip_file_t* file = zip_fopen(archive, part, 0)) {
                xml.resize(zip_fread(file, xml.data(), xml.size()));
                zip_fclose(file);
            }
            // Most changes to the markup stop at Expat. Those to a value reach our own code.
            const std::size_t mark = xml.find_first_of("\">", random() % xml.size());
            const std::size_t start = mark == std::string::npos ? 0 : mark + 1;
            const std::size_t length = xml.find_first_of("\"<", start) - start;
            xml.replace(start, length, mutated(xml.substr(start, length), random));
            zip_source_t* bytes = zip_source_buffer(archive, xml.data(), xml.size(), 0);
            REQUIRE(zip_file_add(archive, part, bytes, ZIP_FL_OVERWRITE) >= 0);
            REQUIRE(zip_close(archive) == 0);
            CAPTURE(sample.location, part, round);
            ++(copy.read() ? tables : refusals);
        }
    }
    CHECK(tables > refusals / 20);
    CHECK(refusals > tables / 20);
}
#endif

TEST_CASE("A file that states its size is never read silently when cut short") {
    const std::set<std::string> chosen{"v1.npy",       "savetxt.txt.gz", "general-sparse.mtx",
                                       "gtex.gct",     "images-idx3-11", "set.bed",
                                       "calls.bcf",    "calls.vcf.gz",   "GSM1_matrix.mtx",
                                       "triangle.rel", "triangle.mdist", "gcta",
                                       "tassel.txt"};
    std::set<std::string> tried;
    for (const MatrixSample& sample : matrix_samples()) {
        if (!chosen.contains(sample.location) || !tried.insert(sample.location).second ||
            !sample.refusal.empty()) {
            continue;
        }
        const SampleCopy copy(sample);
        const std::string whole = sample_bytes(sample.files[0]);
        for (std::size_t length = 0; length < whole.size(); ++length) {
            CAPTURE(sample.location, length);
            copy.write(sample.files[0], whole.substr(0, length));
            const auto table = copy.read();
            // A line that counts the rows is, alone, a table of one number.
            REQUIRE((!table || table->values.size() == 1 || table->notes.size() > sample.notes));
        }
    }
    CHECK(tried == chosen);
}

TEST_CASE("A file longer than a block of its reader keeps its lines and their numbers") {
    const std::string ending = GENERATE("\n", "\r\n", "\r");
    const std::string prefix = GENERATE("", "node ");
    constexpr int nodes = 20000;
    std::string text;
    for (int node = nodes - 1; node > 0; --node) {
        text += fmt::format("{0}{1},{0}{2}{3}", prefix, node, node - 1, ending);
    }
    const std::filesystem::path path = sample_folder / "scratch-path.txt";
    std::ofstream(path, std::ios::binary) << text;
    const Contents path_graph = read_pairwise(path);
    const auto& graph = std::get<SparseRows>(path_graph.values);
    REQUIRE(graph.rows() == nodes);
    const Vector ramp = Vector::LinSpaced(nodes, 0, nodes - 1);
    const Vector neighbours = graph * ramp;
    CHECK(neighbours.segment(1, nodes - 2) == 2 * ramp.segment(1, nodes - 2));
    std::ofstream(path, std::ios::binary) << text << "7" << ending;
    CHECK_THROWS_WITH(read_pairwise(path), Contains(fmt::format(":{}: ", nodes)));
}

TEST_CASE("A table's rounding covers what its format lost, and little more") {
    const std::string format = GENERATE("{:.3f}", "{:.6f}", "{:.4g}", "{:.7e}", "{:.15g}");
    std::mt19937_64 random(2);
    std::normal_distribution<double> normal;
    Eigen::MatrixXd exact(30, 1);
    std::string text;
    for (double& value : exact.reshaped()) {
        value = normal(random);
        text += fmt::format(fmt::runtime(format), value) + "\n";
    }
    const Table table = read_content("rounded.txt", text).value();
    const Eigen::ArrayXd used =
        (table.values - exact).array().abs() /
        (table.absolute_rounding + table.relative_rounding * exact.array().abs());
    CAPTURE(format);
    CHECK(used.maxCoeff() <= 1);
    CHECK(used.maxCoeff() > 0.1);
}

TEST_CASE("Integers are exact, and single precision is seen through a wider format") {
    const Table graph = read_content("graph.csv", "0.0,1.0\n0.0,0.0\n").value();
    CHECK(graph.absolute_rounding + graph.relative_rounding == 0);
    const std::string widened = fmt::format("{:.18e}\n", static_cast<double>(0.1F));
    CHECK(read_content("widened.txt", widened).value().relative_rounding == 0x1p-24);
    CHECK(read_table(sample_folder / "f2C.npy").relative_rounding == 0x1p-11);
    CHECK(read_table(sample_folder / "v1.npy").relative_rounding == 0x1p-53);
}

TEST_CASE("A path that is no file is refused") {
    CHECK_THROWS_WITH(read_table(sample_folder / "absent.h5:/Y"), Contains("No such file"));
    CHECK_THROWS_WITH(read_table(sample_folder), Contains("folder"));
}

TEST_CASE("Text is decoded to UTF-8 with LF line ends") {
    using namespace std::string_literals;
    CHECK(decode_text("\xEF\xBB\xBFx\r\ny\rz\n", "f") == "x\ny\nz\n");
    CHECK(decode_text("\xFF\xFE\xBB\x03\x3D\xD8\x00\xDE"s, "f") == "\u03BB\U0001F600");
    CHECK(decode_text("\xB5\xCE\xBB", "f") == "\u00B5\u03BB");
    CHECK_THROWS_AS(decode_text("\xFF\xFE\x3D\xD8"s, "f"), InputError);
    CHECK_THROWS_AS(decode_text("\xFF\xFEx", "f"), InputError);
    CHECK_THROWS_WITH(decode_text("ab\nc\0"s, "f"), StartsWith("f:2:"));
    CHECK_THROWS_WITH(decode_text("a\0\r\0"s, "f", nullptr, 40), StartsWith("f:41: a zero byte"));
    CHECK(decode_text("\xFE\xFF\x20\xAC\x20\xAC"s, "f") == "\u20AC\u20AC");
}

}  // namespace structpca
