// The table of job keys says what each does to a seed's instance. Here that is put to the test.
#include <map>

#include "job/job_keys.hpp"
#include "structpca/model/rectangular/rectangular_instance.hpp"
#include "testing.hpp"

namespace structpca {
namespace {

struct Drawn {
    std::uint64_t stream;
    Matrix matrix;
};

Drawn drawn_with(std::vector<Setting> settings) {
    settings.insert(settings.begin(),
                    {{"snr", "2"}, {"n", "16"}, {"prior", "sparse-rademacher:0.3"}});
    std::vector<std::string> warnings;
    const Job job = job_from_settings(settings, warnings, [](auto&, auto&) {
        return std::vector{0.0, 1.0, 4.0};
    });
    const auto draw = [&](const auto& either) {
        return Drawn{
            trial_stream(either, job.sizes[0], job.plan.sampling.seed, 0)(),
            draw_instance(either, job.sizes[0], job.plan.sampling, 0).observation->matrix()};
    };
    const AnyModel model = Grid(job).model(TaskKind::trial, {});
    Drawn drawn = std::visit(draw, model);
    if (!job.plan.spikes.empty()) {
        const SeveralSpikes spikes = several_spikes(std::get<SpikedModel>(model), job.plan);
        drawn.matrix = written_out(
            draw_instance(spikes, job.sizes[0], job.plan.sampling, 0, 2).observation.matrix());
    }
    return drawn;
}

TEST_CASE("Each job key changes a seed's instance as its row declares") {
    const std::map<std::string, std::string> changes{{"snr", "3"},
                                                     {"potential", "sestic"},
                                                     {"mu", "1"},
                                                     {"prior", "gaussian"},
                                                     {"assumed-noise", "sestic"},
                                                     {"assumed-prior", "gaussian"},
                                                     {"n", "8"},
                                                     {"trials", "3"},
                                                     {"estimator", "oamp"},
                                                     {"period", "2"},
                                                     {"start", "informed:0.5"},
                                                     {"iterations", "3"},
                                                     {"basis", "hadamard"},
                                                     {"spectrum", "quantile"},
                                                     {"signal", "iid"},
                                                     {"store-eigenvalues", "yes"},
                                                     {"store-estimates", "yes"},
                                                     {"seed", "2"},
                                                     {"threads", "2"},
                                                     {"walltime", "1h"},
                                                     {"column-prior", "gaussian"},
                                                     {"assumed-column-prior", "gaussian"},
                                                     {"spikes", "1, 0.5"},
                                                     {"assumed-snr", "0.8"},
                                                     {"tolerance", "0.001"},
                                                     {"precision", "single"},
                                                     {"smoothing", "0.5"}};
    for (const JobKey& key : job_keys()) {
        if (key.name.starts_with("data-")) {
            continue;  // These need a file.
        }
        INFO(key.name);
        const Setting noise{"potential", key.name.ends_with("column-prior") ? "white:0.5"
                                         : key.name == "smoothing"          ? "empirical:x"
                                                                            : "quartic"};
        const Drawn plain = drawn_with({noise});
        const Drawn changed = drawn_with({noise, {key.name, changes.at(key.name)}});
        CHECK((changed.stream != plain.stream) == (key.effects.seeding == Seeding::stream));
        CHECK((changed.matrix.size() == plain.matrix.size() && changed.matrix == plain.matrix) ==
              (key.effects.seeding == Seeding::none));
    }
}

}  // namespace
}  // namespace structpca
