#include "structpca/io/hdf5.hpp"

#include <unistd.h>

#include <catch2/catch.hpp>
#include <numeric>

#include "structpca/io/hdf5_draft.hpp"
#include "structpca/io/input_error.hpp"

namespace structpca {
namespace {

struct DraftFolder {
    DraftFolder() { std::filesystem::create_directories(path); }
    ~DraftFolder() { std::filesystem::remove_all(path); }

    auto entries() const { return std::distance(std::filesystem::directory_iterator(path), {}); }

    std::filesystem::path path =
        std::filesystem::temp_directory_path() / ("structpca-hdf5-" + std::to_string(getpid()));
};

TEST_CASE("Any run of a dataset's entries is written and read in row-major order") {
    const DraftFolder folder;
    Hdf5File file = Hdf5File::create(folder.path / "runs.h5");
    file.add_index_axis("a", 3);
    file.add_index_axis("b", 1);
    file.add_index_axis("c", 4);
    file.add_index_axis("d", 2);
    Hdf5Dataset dataset = file.add_dataset<double>("x", {"a", "b", "c", "d"}, -1);
    std::vector<double> expected(24, -1);
    double next = 0;
    for (int first = 0; first < 24; ++first) {
        for (int count = 0; first + count <= 24; ++count) {
            const std::span<double> run = std::span(expected).subspan(first, count);
            std::iota(run.begin(), run.end(), next += 100);
            dataset.write<double>(run, first);
            REQUIRE(dataset.read_all<double>() == expected);

            std::vector<double> again(count);
            dataset.read<double>(again, first);
            REQUIRE(std::equal(run.begin(), run.end(), again.begin()));
        }
    }
    CHECK_THROWS_WITH(dataset.write<double>(expected, 1), Catch::Contains("has 24 entries"));
}

TEST_CASE("A draft takes its name only when it is published") {
    const DraftFolder folder;
    const std::filesystem::path path = folder.path / "f.h5";
    { const Hdf5Draft abandoned(path); }
    CHECK(folder.entries() == 0);

    Hdf5Draft draft(path);
    draft.file().set_text("text", "λ = 2");
    draft.file().set_integer("integer", -3);
    draft.file().add_axis("labels", std::vector<std::string>{"μ", ""});
    CHECK_FALSE(std::filesystem::exists(path));
    draft.publish();
    CHECK(folder.entries() == 1);

    const Hdf5File file = Hdf5File::open(path);
    CHECK(file.text_attribute("text") == "λ = 2");
    CHECK(file.number_attribute("integer") == -3);
    CHECK(file.dataset_paths() == std::vector<std::string>{"/labels"});
    CHECK(file.dataset("labels").read_strings() == std::vector<std::string>{"μ", ""});
    CHECK_THROWS_WITH(file.text_attribute("integer"), Catch::Contains("is not text"));
    CHECK_THROWS_WITH(file.dataset("absent"), Catch::Contains("f.h5:/absent"));
    CHECK_THROWS_WITH(Hdf5File::open(folder.path / "absent.h5"),
                      Catch::EndsWith("absent.h5: No such file or directory"));
}

TEST_CASE("An output is followed through links, and refused where no file can be") {
    const DraftFolder folder;
    std::filesystem::create_symlink("target.h5", folder.path / "link.h5");
    std::filesystem::create_symlink("loop.h5", folder.path / "loop.h5");
    CHECK(resolve_output(folder.path / "link.h5").filename() == "target.h5");
    for (const char* name : {"loop.h5", "absent/f.h5", "absent/", ".", "/dev/null"}) {
        CHECK_THROWS_AS(resolve_output(folder.path / name), InputError);
    }
}

}  // namespace
}  // namespace structpca
