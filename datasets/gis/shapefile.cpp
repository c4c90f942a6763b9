// Checks that the parts of a Shapefile are complete and belong together. It reads these fields:
//
//   .shp, .shx   bytes 24 to 27: the file's length in 16-bit words, big-endian
//   .shx         100 bytes, then 8 for each shape
//   .dbf         little-endian, from byte 4: u32 records, u16 header length, u16 record length;
//                byte 29 names a code page
#include "core/base/text.h"
#include "datasets/gis/staged_file.h"
#include "datasets/io/encoding.h"
#include "datasets/io/staging.h"

namespace vicinity::datasets {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t header_size = 100;

/// The integer made of the bytes at these positions, most significant first. A missing byte reads
/// as 0xFF, so a truncated header declares more data than the file has.
std::uint64_t number_at(std::string_view head, std::initializer_list<std::size_t> positions) {
    std::uint64_t number = 0;
    for (const std::size_t position : positions) {
        number = number << 8 |
                 (position < head.size() ? static_cast<unsigned char>(head[position]) : 0xFFU);
    }
    return number;
}

class Parts {
public:
    Parts(const File& file, const fs::path& folder, Load& load)
        : file_(file), folder_(folder), load_(load) {}

    fs::path path(std::string_view extension) const {
        return folder_ / fmt::format("data{}", extension);
    }

    /// Stages the part and returns its first `size` bytes; nothing if there is no such part.
    std::optional<std::string> take(std::string_view extension, std::size_t size) const {
        const auto part = extension == ".shp" ? file_ : companion_of(file_, extension, load_);
        if (!part) return std::nullopt;
        stage_stream(*ByteStream::open(*part, load_), *part, path(extension));
        return ByteStream::head(*part, load_, size);
    }

    void require_size(std::string_view extension, std::uint64_t declared_size) const {
        if (const auto size = fs::file_size(path(extension)); size < declared_size) {
            throw bad_input(file_, 0,
                            fmt::format("its {} part is truncated: it has {} of {} bytes",
                                        extension, size, declared_size));
        }
    }

    /// Stages a .shp or .shx part, checks that it is as long as it declares, and returns that
    /// length.
    std::uint64_t require_whole(std::string_view extension) const {
        const auto head = take(extension, header_size);
        if (!head) {
            throw bad_input(file_, 0, fmt::format("its {} part is missing", extension))
                .with_hint(
                    "a Shapefile is several files with one stem; keep them together, or zip them");
        }
        const std::uint64_t length = std::max(2 * number_at(*head, {24, 25, 26, 27}), header_size);
        require_size(extension, length);
        return length;
    }

private:
    const File& file_;
    const fs::path& folder_;
    Load& load_;
};

/// Esri's programs write "ANSI 1252", "OEM 850" or "28591" in a .cpg.
std::optional<std::string> encoding_unknown_to_gdal(const std::string& declared) {
    const auto number = parse_integer(declared.substr(declared.rfind(' ') + 1)).value_or(0);
    if (number > 28590 && number <= 28605) return fmt::format("ISO-8859-{}", number - 28590);
    if (number > 0 && (declared.starts_with("ANSI ") || declared.starts_with("OEM "))) {
        return fmt::format("CP{}", number);
    }
    return std::nullopt;
}

}  // namespace

StagedFile stage_shapefile(const File& file, const fs::path& folder, Load& load) {
    const Parts parts(file, folder, load);
    // Without the option, an integer field of 19 digits or more is read as a real.
    StagedFile staged{"ESRI Shapefile", parts.path(".shp"), {"ADJUST_TYPE=YES"}};
    parts.require_whole(".shp");
    const std::uint64_t shapes = (parts.require_whole(".shx") - header_size) / 8;
    if (const auto crs = parts.take(".prj", 1 << 20)) {
        if (ReferenceSystem::names_a_path(*crs)) throw points_elsewhere(file, "its .prj part");
    }
    const auto table = parts.take(".dbf", header_size);
    if (!table) {
        load.warn(file.name + " has no .dbf part, so its shapes have no attributes");
        return staged;
    }
    const std::uint64_t records = number_at(*table, {7, 6, 5, 4});
    const std::uint64_t start = number_at(*table, {9, 8});
    parts.require_size(".dbf", start + records * number_at(*table, {11, 10}));
    if (records != shapes) {
        throw bad_input(
            file, 0,
            fmt::format("it is corrupt: it has {} shapes and {} records", shapes, records));
    }

    // The code 87 means "whatever the writer's machine used", and files in UTF-8 have it too.
    const std::uint64_t code_page = number_at(*table, {29});
    const std::string declared(trim(parts.take(".cpg", header_size).value_or("")));
    std::optional<std::string> encoding = load.options.text("encoding");
    if (!encoding) encoding = encoding_unknown_to_gdal(declared);
    if (!encoding && (declared.empty() ? code_page == 0 || code_page == 87
                                       : is_one_of(declared, "System ANSI OEM"))) {
        encoding = guess_encoding({parts.path(".dbf"), file.name}, load, start);
    }
    if (encoding) staged.options.push_back("ENCODING=" + *encoding);
    return staged;
}

}  // namespace vicinity::datasets
