#pragma once

#include "structpca/model/instance.hpp"

/// The two halves of a symmetric noise.
namespace structpca {

Vector draw_spectrum(const NoiseLaw& noise, Index n, const Sampling& sampling, RandomStream random);

/// The lazy Haar basis stands for the dense one.
std::unique_ptr<Basis> draw_basis(Index n, const Sampling& sampling, Index products,
                                  RandomStream random);

}  // namespace structpca
