#pragma once

// What a workbook's cells refer to, and how each is written in a text table.

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "io/formats/containers/xml_archive.hpp"

namespace structpca {

/// Joins the runs of a string that has several fonts, without the hints on how to pronounce it.
class RichText : public XmlVisitor {
  public:
    void open(const XmlTag& tag) override;
    void close(std::string_view name, std::string_view text) override;

    /// What was joined since the last call, as a `text_cell`.
    std::string take();

  private:
    std::string text_;
    bool in_run_ = false;
};

/// The strings to which cells refer by number, each as a `text_cell`.
class SharedStrings final : public RichText {
  public:
    void close(std::string_view name, std::string_view text) override;

    std::vector<std::string> cells;
};

/// A date or a time is stored as a number of days. Only its style tells it from a value.
enum class NumberStyle { plain, date, time };

class CellStyles final : public XmlVisitor {
  public:
    void open(const XmlTag& tag) override;

    std::vector<NumberStyle> numbered;

  private:
    std::map<std::uint64_t, NumberStyle> custom_;
};

/// A string on one line, in quotes if it could be cut apart.
std::string text_cell(std::string_view stored);

/// A number in its shortest form, or as 2024-12-31, 2024-12-31T23:59:00 or 23:59:00.
std::string number_cell(double value, NumberStyle style, bool days_from_1904);

}  // namespace structpca
