#include <unistd.h>

#include <array>
#include <future>

#include "support/pipe.hpp"
#include "testing.hpp"

using namespace structpca;

TEST_CASE("a last message is waited for until all of it is read, but not for ever") {
    std::array<int, 2> ends{};
    REQUIRE(pipe(ends.data()) == 0);
    CHECK(wait_until_read(ends[1], Seconds(0)));

    const auto read_letter = [&] {
        char letter = 0;
        return read(ends[0], &letter, 1);
    };
    REQUIRE(write(ends[1], "ab", 2) == 2);
    REQUIRE(read_letter() == 1);
    CHECK_FALSE(wait_until_read(ends[1], Seconds(0.01)));

    auto reader = std::async(std::launch::async, read_letter);
    CHECK(wait_until_read(ends[1], Seconds(60)));
    CHECK(reader.get() == 1);
    close(ends[0]);
    close(ends[1]);
}
