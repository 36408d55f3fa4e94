// Excel's .xlsx (Office Open XML): one sheet is turned into text, and read as a text table.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <filesystem>

#include "io/formats/containers/sheet_text.hpp"
#include "io/formats/formats.hpp"

namespace structpca {

#ifdef STRUCTPCA_HAS_XLSX
namespace {

/// The parts to which one part of the archive points. The archive itself is the part "".
class PartLinks final : public XmlVisitor {
  public:
    PartLinks(const XmlArchive& archive, const std::filesystem::path& part)
        : folder_(part.parent_path()) {
        archive.parse(folder_ / "_rels" / (part.filename().string() + ".rels"), *this);
    }

    void open(const XmlTag& tag) override {
        if (tag.name == "Relationship") {
            const std::string_view type = tag["Type"];
            const std::string kind(type.substr(type.rfind('/') + 1));
            const std::string part = (folder_ / tag["Target"]).lexically_normal().relative_path();
            parts_.try_emplace({kind, std::string(tag["Id"])}, part);
            parts_.try_emplace({kind, ""}, part);
        }
    }

    /// The part of this kind with this id, or the first without an id. Empty if there is none.
    std::string find(const std::string& kind, const std::string& id = {}) const {
        const auto found = parts_.find({kind, id});
        return found == parts_.end() ? "" : found->second;
    }

  private:
    std::filesystem::path folder_;
    std::map<std::pair<std::string, std::string>, std::string> parts_;
};

struct SheetTab {
    std::string name;
    std::string part;
    bool hidden;
};

/// The sheets in the order of their tabs, less those that are a chart, and the workbook's settings.
class WorkbookReader final : public XmlVisitor {
  public:
    WorkbookReader(const XmlArchive& archive, const std::string& part)
        : archive_(archive), links_(archive, part) {
        archive.parse(part, *this);
        if (const std::string strings = links_.find("sharedStrings"); archive.has(strings)) {
            archive.parse(strings, context.strings);
        }
        if (const std::string styles = links_.find("styles"); archive.has(styles)) {
            archive.parse(styles, context.styles);
        }
    }

    void open(const XmlTag& tag) override {
        if (tag.name == "sheet" && tag.parent == "sheets") {
            add_tab(tag);
        } else if (tag.name == "workbookPr" && tag.parent == "workbook") {
            context.days_from_1904 = tag.is_set("date1904");
        } else if (tag.name == "calcPr") {
            context.uncalculated = tag.is_set("fullCalcOnLoad");
        }
    }

    std::vector<SheetTab> tabs;
    SheetContext context;

  private:
    void add_tab(const XmlTag& tag) {
        const std::string id(tag["id"]);
        const std::string part = id.empty() ? "" : links_.find("worksheet", id);
        const bool hidden = tag["state"] == "hidden" || tag["state"] == "veryHidden";
        if (!part.empty()) {
            tabs.push_back({std::string(tag["name"]), part, hidden});
        } else if (!hidden && links_.find("chartsheet", id).empty()) {
            archive_.refuse_damage("it lacks the sheet " + in_quotes(tag["name"]));
        }
    }

    const XmlArchive& archive_;
    PartLinks links_;
};

/// The sheet that the user names, or the first that a spreadsheet program shows.
const SheetTab& choose_sheet(const Source& source, const std::vector<SheetTab>& tabs,
                             std::vector<std::string>& notes) {
    if (tabs.empty()) {
        source.refuse("the file holds no sheet of cells; save the table as .xlsx or CSV");
    }
    const std::string& named = source.dataset();
    const auto chosen = std::find_if(tabs.begin(), tabs.end(), [&](const SheetTab& tab) {
        return named.empty() ? !tab.hidden : tab.name == named;
    });
    constexpr std::size_t most = 10;
    std::vector<std::string> names;
    for (std::size_t i = 0; i < std::min(most, tabs.size()); ++i) {
        names.push_back(in_quotes(tabs[i].name));
    }
    const std::string choice =
        fmt::format("choose among {}{} with {}:SHEET", fmt::join(names, ", "),
                    tabs.size() > most ? ", ..." : "", source.path());
    if (chosen == tabs.end()) {
        source.refuse((named.empty() ? "every sheet is hidden; " : "no such sheet; ") + choice);
    }
    if (named.empty() && tabs.size() > 1) {
        notes.push_back(
            source.note(fmt::format("read the sheet {}; {}", in_quotes(chosen->name), choice)));
    }
    return *chosen;
}

std::string workbook_text(Source& source, std::vector<std::string>& notes) {
    const XmlArchive archive(source);
    const std::string part =
        archive.has("_rels/.rels") ? PartLinks(archive, "").find("officeDocument") : "";
    if (!part.ends_with(".xml") || part.starts_with("word/") || part.starts_with("ppt/")) {
        source.refuse(fmt::format("this is {}; save the table as .xlsx or CSV",
                                  part.ends_with(".bin") ? "a binary workbook (.xlsb)"
                                                         : "a zip archive, but no Excel workbook"));
    }
    const WorkbookReader workbook(archive, part);
    const SheetTab& tab = choose_sheet(source, workbook.tabs, notes);
    return sheet_text(archive, tab.part, workbook.context, notes);
}

}  // namespace
#endif

bool is_workbook(const Source& source) {
    constexpr std::size_t first_name_offset = 30;
    if (!source.head().starts_with("PK\x03\x04") || source.head().size() < first_name_offset) {
        return false;
    }
    const std::string_view first = source.head().substr(first_name_offset);
    return source.path().ends_with(".xlsx") || first.starts_with("[Content_Types].xml") ||
           first.starts_with("_rels/") || first.starts_with("docProps/") ||
           first.starts_with("xl/");
}

Contents read_workbook(Source& source) {
#ifdef STRUCTPCA_HAS_XLSX
    std::vector<std::string> notes;
    const std::string text = workbook_text(source, notes);
    return read_table_text(source, text, std::move(notes));
#else
    source.refuse(
        "this is an Excel workbook, and structpca was built without libzip and Expat; install "
        "libzip-dev and libexpat1-dev and build again, or save the sheet as CSV");
#endif
}

}  // namespace structpca
