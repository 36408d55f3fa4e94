#pragma once

#include <functional>
#include <string>
#include <string_view>

namespace structpca {

/// A named part of a long call, through which the library tells its caller how far it has come.
struct Stage {
    /// May be empty. It is called outside parallel regions, and may throw to cancel.
    std::function<void(std::string_view name, double done)> listener{};
    std::string name{};
    double start = 0;
    double share = 1;

    void operator()(double done) const {
        if (listener) {
            listener(name, start + share * done);
        }
    }

    Stage named(std::string_view next) const { return {listener, std::string(next)}; }

    /// The piece of this stage that lies between two shares of it.
    Stage part(double from, double to) const {
        return {listener, name, start + share * from, share * (to - from)};
    }
};

}  // namespace structpca
