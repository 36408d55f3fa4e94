#include "records/record_file.hpp"

#include "support/version.hpp"

namespace structpca {
namespace {

void add_record(Hdf5File& file, const Record& record) {
    for (const auto& [name, value] : record.attributes) {
        if (const auto* text = std::get_if<std::string>(&value)) {
            file.set_text(name, *text);
        } else if (const auto* number = std::get_if<double>(&value)) {
            file.set_number(name, *number);
        } else {
            file.set_integer(name, std::get<std::int64_t>(value));
        }
    }
    for (const auto& [name, length] : record.axes) {
        file.add_index_axis(name, length);
    }
    for (const auto& [name, axes, values] : record.datasets) {
        if (const auto* numbers = std::get_if<std::vector<double>>(&values)) {
            file.add_values(name, axes, *numbers);
        } else {
            file.add_strings(name, axes.at(0), std::get<std::vector<std::string>>(values));
        }
    }
}

}  // namespace

void store_record(const Destination& output, const std::string& kind, const Record& record) {
    output.files.write({hdf5_writer([&](Hdf5File& file) {
        file.set_integer("format_version", 1);
        file.set_text("kind", kind);
        file.set_text("version", program_version());
        file.set_text("commit", program_commit());
        add_record(file, record);
    })});
}

}  // namespace structpca
