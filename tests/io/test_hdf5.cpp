#include "io/hdf5/hdf5.hpp"
#include "testing.hpp"

#include <sys/resource.h>
#include <unistd.h>

#include <csignal>
#include <fstream>
#include <numeric>
#include <optional>

#include "io/output/output.hpp"
#include "support/input_error.hpp"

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
    CHECK_THROWS_WITH(dataset.write<double>(expected, 1), Contains("has 24 entries"));
}

TEST_CASE("A reader sees what another process has written since its last read") {
    const DraftFolder folder;
    const std::filesystem::path path = folder.path / "live.h5";
    {
        Hdf5File file = Hdf5File::create(path);
        file.add_index_axis("row", 100);
        file.add_dataset<std::int8_t>("flags", {"row"}, 'a');
    }
    const Hdf5File file = Hdf5File::open(path);
    const Hdf5Dataset flags = file.dataset("flags");
    std::int8_t flag = 0;
    flags.read<std::int8_t>({&flag, 1}, 0);
    REQUIRE(flag == 'a');

    std::fstream writer(path, std::ios::in | std::ios::out | std::ios::binary);
    const std::string bytes(std::istreambuf_iterator<char>(writer), {});
    writer.seekp(static_cast<std::streamoff>(bytes.find(std::string(100, 'a')) + 50));
    writer.put('b').flush();
    flags.read<std::int8_t>({&flag, 1}, 50);
    CHECK(flag == 'b');
}

TEST_CASE("A small write that the disk refuses is reported") {
    const DraftFolder folder;
    Hdf5File file = Hdf5File::create(folder.path / "full.h5");
    rlimit usual{};
    getrlimit(RLIMIT_FSIZE, &usual);
    const rlimit none{0, usual.rlim_max};
    const auto handler = std::signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &none);
    std::string message;
    try {
        file.add_axis("x", std::vector{1.0, 2.0});
    } catch (const Hdf5Error& error) {
        message = error.what();
    }
    setrlimit(RLIMIT_FSIZE, &usual);
    std::signal(SIGXFSZ, handler);
    CHECK_THAT(message, EndsWith("full.h5:/x: File too large"));
}

TEST_CASE("A draft is not published while a dataset keeps it from closing") {
    const DraftFolder folder;
    std::optional<Hdf5Dataset> open;
    const FileWriter writer = hdf5_writer([&](Hdf5File& file) {
        file.add_index_axis("row", 3);
        open = file.dataset("row");
    });
    CHECK_THROWS_WITH(Output({folder.path / "f.h5"}, false).write({writer}),
                      Contains("still open"));
    CHECK(folder.entries() == 0);
}

TEST_CASE("A pair of files stays as it was if either cannot take its name") {
    const DraftFolder folder;
    const std::vector names{folder.path / "a", folder.path / "b"};
    std::filesystem::create_directory(names[0]);
    const auto publish = [&](bool replace) {
        Draft draft;
        draft.add(names[0], text_writer("new"));
        draft.add(names[1], text_writer("new"));
        return draft.publish(names, replace);
    };
    CHECK_FALSE(publish(false));
    CHECK_THROWS_AS(publish(true), std::system_error);
    CHECK(folder.entries() == 1);

    text_writer("older")(names[1]);
    CHECK_THROWS_AS(publish(true), std::system_error);
    CHECK(std::filesystem::file_size(names[1]) == 5);
    CHECK(folder.entries() == 2);
}

TEST_CASE("A draft takes its name only when it is published") {
    const DraftFolder folder;
    const std::filesystem::path path = folder.path / "f.h5";
    Draft().add(path, text_writer("abandoned"));
    CHECK(folder.entries() == 0);

    Draft draft;
    draft.add(path, hdf5_writer([](Hdf5File& file) {
                  file.set_text("text", "λ = 2");
                  file.set_integer("integer", -3);
                  file.add_axis("labels", std::vector<std::string>{"μ", ""});
              }));
    CHECK_FALSE(std::filesystem::exists(path));
    CHECK(draft.publish({path}, false));
    CHECK(folder.entries() == 1);

    const Hdf5File file = Hdf5File::open(path);
    CHECK(file.text_attribute("text") == "λ = 2");
    CHECK(file.number_attribute("integer") == -3);
    CHECK(file.dataset_paths() == std::vector<std::string>{"/labels"});
    CHECK(file.dataset("labels").read_strings() == std::vector<std::string>{"μ", ""});
    CHECK_THROWS_WITH(file.text_attribute("integer"), Contains("is not text"));
    CHECK_THROWS_WITH(file.dataset("absent"), Contains("f.h5:/absent"));
    CHECK_THROWS_WITH(Hdf5File::open(folder.path / "absent.h5"),
                      EndsWith("absent.h5: No such file or directory"));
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
