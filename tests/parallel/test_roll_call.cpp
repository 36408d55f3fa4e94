#include "parallel/watch/roll_call.hpp"
#include "testing.hpp"

namespace structpca {
namespace {

TEST_CASE("A roll call names the ranks that are silent, and no others") {
    RollCall roll;
    roll.introduce(0, {"a", "a", "b", "b"});
    for (const int rank : {1, 2, 3}) {
        roll.expect(rank);
    }
    roll.advance(20);
    CHECK(roll.complaint(8) == "rank 1 on a, rank 2 on b, rank 3 on b have been silent for 20 s");
    roll.expect(1);
    roll.excuse(3);
    roll.advance(5);
    CHECK(roll.longest_silence() == 25);
    CHECK(roll.complaint(8) == "rank 2 on b has been silent for 25 s");
    CHECK(roll.complaint(30).empty());

    roll.expect(0);
    roll.advance(10);
    CHECK(roll.complaint(8) == "rank 0 on a has waited 10 s for MPI or the file system");
}

TEST_CASE("A rank that may be at work is named, but is no reason to stop") {
    RollCall roll;
    roll.introduce(2, {"a", "a", "b", "b"});
    roll.await(0);
    roll.advance(40);
    CHECK(roll.longest_silence() == 0);
    CHECK(roll.complaint(8) == "rank 2 on b has heard nothing from rank 0 on a for 40 s");
}

TEST_CASE("Rank 0 and one other rank of each node report a silence") {
    std::vector<int> speakers;
    for (int rank = 0; rank < 6; ++rank) {
        RollCall roll;
        roll.introduce(rank, {"a", "a", "b", "a", "b", "c"});
        if (roll.speaks()) {
            speakers.push_back(rank);
        }
    }
    CHECK(speakers == std::vector{0, 1, 2, 5});
}

}  // namespace
}  // namespace structpca
