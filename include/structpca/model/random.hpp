#pragma once

#include <cstdint>
#include <span>
#include <string_view>

namespace structpca {

/// A counter-based random stream (Threefry). What it yields depends on its key and on the calls
/// made so far, never on the thread count. It is also a standard uniform random bit generator.
class RandomStream {
  public:
    using result_type = std::uint64_t;

    explicit RandomStream(std::uint64_t key) : key_(key) {}

    /// An independent stream, named by `purpose`. It does not depend on this one's position.
    RandomStream child(std::string_view purpose) const;

    static constexpr result_type min() { return 0; }
    static constexpr result_type max() { return UINT64_MAX; }
    result_type operator()();

    /// Uniform on the open interval (0, 1).
    double uniform();
    double normal();

    /// Uniform on 0, ..., bound - 1.
    std::uint64_t below(std::uint64_t bound);

    /// Vectorised and threaded.
    void fill_uniform(std::span<double> values);
    void fill_normal(std::span<double> values);
    void fill_normal(std::span<float> values);

    void shuffle(std::span<double> values);

  private:
    std::uint64_t key_;
    std::uint64_t counter_ = 0;
};

}  // namespace structpca
