#include "datasets/staged_file.h"

#include <fcntl.h>

#include "datasets/encoding.h"
#include "storage/descriptor.h"

namespace vicinity::datasets {

namespace fs = std::filesystem;

Error points_elsewhere(const File& file, std::string_view what) {
    return bad_input(
        file, 0,
        fmt::format("{} points at another file or a URL, which a load never follows", what));
}

void copy_stream(std::string_view first, ByteStream& stream, const fs::path& path) {
    const storage::Descriptor copy(path, O_WRONLY | O_CREAT | O_EXCL);
    copy.write(first);
    for (auto block = stream.next(); !block.empty(); block = stream.next()) copy.write(block);
}

void stage_stream(ByteStream& stream, const File& file, const fs::path& path) {
    const std::string_view first = stream.next();
    if (stream.is_wrapped()) return copy_stream(first, stream, path);
    fs::create_symlink(file.path, path);
}

void stage_xml(const File& file, const fs::path& path, Load& load) {
    const std::string encoding =
        marked_encoding(ByteStream::head(file, load, 4096)).value_or("UTF-8");
    const auto stream = open_as_utf8(file, load, encoding);
    if (encoding == "UTF-8") return stage_stream(*stream, file, path);
    std::string_view first = stream->next();
    // Whatever the XML declaration says of the encoding, it is UTF-8 now.
    if (const std::size_t end = first.find("?>"); end < 100) first.remove_prefix(end + 2);
    copy_stream(first, *stream, path);
}

StagedFile stage_gpx(const File& file, const fs::path& folder, Load& load) {
    stage_xml(file, folder / "data.gpx", load);
    return {"GPX", folder / "data.gpx"};
}

}  // namespace vicinity::datasets
