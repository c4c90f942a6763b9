#include "server/api/upload.h"

#include <fcntl.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <functional>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/system/descriptor.h"
#include "datasets/io/byte_stream.h"

namespace vicinity::server {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t max_parts = 1000;
constexpr std::size_t max_field_bytes = 1 << 16;

/// A caller's name for a file, made safe as one segment of a path and as a glob pattern.
std::string safe_name(std::string_view given) {
    std::string name(given.substr(given.find_last_of("/\\") + 1));
    if (name.size() > 200) name.erase(0, name.size() - 200);
    const bool is_text = is_utf8(name);
    std::ranges::replace_if(
        name, [is_text](char c) { return c == '*' || (is_ascii(c) ? c < ' ' : !is_text); }, '_');
    return name.empty() ? "upload" : name.starts_with('.') ? "_" + name : name;
}

/// The parameter `name` of a header's value, as in `form-data; name="file"`.
std::optional<std::string> header_parameter(std::string_view value, std::string_view name) {
    for (std::size_t at = value.find(';'); at != std::string_view::npos; at = value.find(';')) {
        const std::size_t sign = value.find('=', at);
        if (sign == std::string_view::npos) break;
        const std::string_view key = trim(value.substr(at + 1, sign - at - 1));
        value = trim(value.substr(sign + 1));
        const bool is_quoted = value.starts_with('"');
        const std::string_view own =
            is_quoted ? value.substr(1, value.find('"', 1) - 1) : bare_value(value);
        if (equal_ignoring_case(key, name)) return std::string(own);
        value.remove_prefix(own.size());
    }
    return std::nullopt;
}

/// A multipart body, read in blocks.
class FormReader {
public:
    using Sink = std::function<void(std::string_view)>;

    explicit FormReader(const fs::path& body) : in_(body, std::ios::binary) {}

    /// Gives the sink everything before the next `mark`, and moves past that.
    void copy_until(std::string_view mark, const Sink& sink) {
        std::size_t found = 0;
        while ((found = held_.find(mark)) == std::string::npos) {
            const std::size_t safe = held_.size() - std::min(held_.size(), mark.size());
            sink(std::string_view(held_).substr(0, safe));
            held_.erase(0, safe);
            fill();
        }
        sink(std::string_view(held_).substr(0, found));
        held_.erase(0, found + mark.size());
    }

    std::string text_until(std::string_view mark) {
        std::string text;
        copy_until(mark, [&text](std::string_view more) {
            if (text.append(more).size() > max_field_bytes) {
                throw Error(ErrorCode::too_large, "a field of the form is over {} bytes",
                            max_field_bytes)
                    .with_hint("send a file as a file: curl -F file=@shops.csv");
            }
        });
        return text;
    }

    /// Just after a boundary: whether it was the closing one.
    bool is_at_end() {
        while (held_.size() < 2) fill();
        return held_.starts_with("--");
    }

private:
    void fill() {
        const std::size_t kept = held_.size();
        held_.resize(kept + (1 << 18));
        in_.read(held_.data() + kept, std::ssize(held_) - static_cast<std::ptrdiff_t>(kept));
        held_.resize(kept + in_.gcount());
        if (in_.gcount() == 0) {
            throw Error(ErrorCode::invalid_argument, "the multipart form is cut short");
        }
    }

    std::ifstream in_;
    std::string held_ = "\r\n";  // So that the first boundary is like the others.
};

/// Gives the names of the files to load.
std::vector<std::string> unpack_form(const fs::path& folder, const std::string& boundary,
                                     HttpHeaders& options) {
    const std::string mark = "\r\n--" + boundary;
    FormReader form(folder / "body");
    std::vector<std::string> names;
    form.copy_until(mark, [](std::string_view) {});
    while (!form.is_at_end()) {
        if (names.size() + options.size() >= max_parts) {
            throw Error(ErrorCode::too_large, "the form has over {} parts", max_parts);
        }
        const std::string header = form.text_until("\r\n\r\n");
        const std::size_t start =
            std::min(to_lower(header).find("content-disposition:"), header.size());
        const std::string disposition = header.substr(start, header.find('\r', start) - start);
        const std::string field = header_parameter(disposition, "name").value_or("");
        const auto file = header_parameter(disposition, "filename");
        if (!file) {
            options.emplace_back(field, form.text_until(mark));
            continue;
        }
        const fs::path path =
            fs::path(field == "nodes" ? "nodes" : sql::upload_folder) / safe_name(*file);
        fs::create_directory(folder / path.parent_path());
        if (fs::exists(folder / path)) {
            throw Error(ErrorCode::invalid_argument, "the form has two files called {}",
                        path.filename().string());
        }
        const Descriptor copy(folder / path, O_WRONLY | O_CREAT | O_EXCL);
        form.copy_until(mark, [&copy](std::string_view bytes) { copy.write(bytes); });
        if (field == "nodes") {
            options.emplace_back(field, path);
        } else {
            names.push_back(path.filename());
        }
    }
    fs::remove(folder / "body");
    return names;
}

/// A Shapefile's other parts, and a GeoPackage's log, are read with it and not by themselves.
std::string pattern_for(const std::vector<std::string>& names) {
    if (names.empty()) throw Error(ErrorCode::invalid_argument, "the form holds no file");
    for (const std::string& name : names) {
        const std::string extension = fs::path(name).extension();
        if (names.size() > 1 && is_one_of(extension, ".shp .gpkg")) return "*" + extension;
    }
    return names.size() == 1 ? names.front() : "*";
}

bool is_form(const ServerRequest& request) {
    return equal_ignoring_case(bare_value(request.header("Content-Type").value_or("")),
                               "multipart/form-data");
}

constexpr std::string_view readable_encodings = "gzip x-gzip zstd bzip2 x-bzip2 xz zip";
constexpr std::string_view unreadable_encodings = "br deflate compress x-compress";

/// The compressions that Content-Encoding names. Other values are ignored, since some clients put
/// a character set or a word such as "binary" there.
std::vector<std::string_view> encodings_of(const ServerRequest& request) {
    auto encodings = header_elements(request.headers, "Content-Encoding");
    std::erase_if(encodings, [](std::string_view encoding) {
        return !is_one_of(encoding, readable_encodings) &&
               !is_one_of(encoding, unreadable_encodings);
    });
    return encodings;
}

}  // namespace

void require_known_encoding(const ServerRequest& request) {
    const auto encodings = encodings_of(request);
    if (encodings.size() > 1) {
        throw StatusError(415,
                          {ErrorCode::unsupported, "an upload may have only one Content-Encoding"});
    }
    if (encodings.empty() || is_one_of(encodings[0], readable_encodings)) return;
    throw StatusError(415, Error(ErrorCode::unsupported, "the Content-Encoding {} is not supported",
                                 excerpt(encodings[0]))
                               .with_hint("use gzip or zstd, or leave the header out"));
}

void decode_upload(const ServerRequest& request, std::size_t max_bytes, datasets::FileAccess& files,
                   Cancellation& cancellation) {
    if (encodings_of(request).empty()) return;
    const datasets::File body{request.spool->path() / "body",
                              safe_name(request.parameter("filename").value_or(""))};
    // The loader removes one layer of compression from a file, and needs no room on disk for it.
    // A zip is always left to it, since the load's options may choose the member.
    if (!is_form(request) && datasets::is_zip(body)) return;
    const Options no_options;
    datasets::Load load(no_options, files, cancellation);
    const auto stream = datasets::ByteStream::open(body, load);
    std::string_view block = stream->next();
    if (!stream->is_wrapped() || (!is_form(request) && !datasets::starts_compressed(block))) return;

    const fs::path decoded = request.spool->path() / "decoded";
    const Descriptor out(decoded, O_WRONLY | O_CREAT | O_EXCL);
    std::size_t size = 0;
    for (; !block.empty(); block = stream->next()) {
        size += block.size();
        if (size > max_bytes) {
            throw Error(ErrorCode::too_large, "the request's body expands to over {} bytes",
                        max_bytes)
                .with_hint("start the server with a higher --max-upload");
        }
        out.write(block);
    }
    const double expansion =
        static_cast<double>(size) / static_cast<double>(fs::file_size(body.path));
    if (expansion > 1) files.max_expansion = std::ceil(files.max_expansion / expansion);
    fs::rename(decoded, body.path);
}

Upload unpack_upload(const ServerRequest& request) {
    const fs::path& folder = request.spool->path();
    fs::create_directory(folder / sql::upload_folder);
    sql::LoadJob job{.options = request.parameters()};
    if (is_form(request)) {
        const auto boundary = header_parameter(*request.header("Content-Type"), "boundary");
        if (!boundary) {
            throw Error(ErrorCode::invalid_argument, "the form's Content-Type names no boundary");
        }
        job.pattern = sql::upload_folder + pattern_for(unpack_form(folder, *boundary, job.options));
    } else {
        job.pattern = sql::upload_folder + safe_name(request.parameter("filename").value_or(""));
        fs::rename(folder / "body", folder / job.pattern);
    }
    // The URL's parameters come first among the options, so they prevail over the form's fields.
    const auto flag = [&job](std::string_view name) {
        const auto found = std::ranges::find(job.options, name, &HttpHeaders::value_type::first);
        return found != job.options.end() && read_flag(name, found->second);
    };
    job.adds_networks = flag("networks");
    const bool rolls_back = flag("rollback");
    const auto layers = std::ranges::find(job.options, "layers", &HttpHeaders::value_type::first);
    if (layers != job.options.end()) job.layers = layers->second;
    std::erase_if(job.options, [](const auto& option) {
        return is_one_of(option.first,
                         "format guard_formulas max_rows rollback filename networks layers");
    });
    return {std::move(job), rolls_back};
}

}  // namespace vicinity::server
