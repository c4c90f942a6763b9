#pragma once

#include "core/base/cancellation.h"
#include "server/http/http.h"
#include "sql/commands/load_script.h"

namespace vicinity::server {

/// @throws StatusError 415 unless the Content-Encoding is one that an upload may have.
void require_known_encoding(const ServerRequest& request);

/// Undoes the spooled body's Content-Encoding in place, unless the loader can do so as it reads.
/// The result may have `max_bytes`. It divides `files.max_expansion` by the ratio that the body
/// expanded by, so that a compressed file inside a compressed body is held to one limit in all.
/// @throws Error `bad_input` or `too_large`
void decode_upload(const ServerRequest& request, std::size_t max_bytes, datasets::FileAccess& files,
                   Cancellation& cancellation);

struct Upload {
    sql::LoadJob job;
    bool rolls_back = false;
};

/// Unpacks a request's spooled body, which is one file or a multipart form of them, into its spool
/// folder. Gives the load of those files, with names relative to that folder, and with the options
/// of the query string and the form. The job's name and kind are left to the caller.
/// @throws Error `invalid_argument`
Upload unpack_upload(const ServerRequest& request);

}  // namespace vicinity::server
