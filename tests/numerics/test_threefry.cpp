#include "numerics/threefry.hpp"
#include "testing.hpp"

using namespace structpca;

TEST_CASE("Threefry gives its authors' known answers") {
    const WordPair zeros = threefry({0, 0}, {0, 0});
    CHECK(zeros.first == 0xc2b6e3a8c2c69865);
    CHECK(zeros.second == 0x6f81ed42f350084d);
    const WordPair digits = threefry({0x243f6a8885a308d3, 0x13198a2e03707344},
                                     {0xa4093822299f31d0, 0x082efa98ec4e6c89});
    CHECK(digits.first == 0x263c7d30bb0f0af1);
    CHECK(digits.second == 0x56be8361d3311526);
}
