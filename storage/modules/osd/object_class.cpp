// libcls_vicinity.so, which runs the scan functions inside Ceph's OSDs. Each is registered as a
// method of the object class, under its own name. An exception that escaped would abort the OSD,
// and then the next one that was asked.
#include <rados/objclass.h>

#include <cstdlib>

#include "core/base/text.h"
#include "storage/kernel/scan_functions.h"
#include "storage/kernel/scan_service.h"
#include "storage/remote/ceph.h"

namespace vicinity::storage {
namespace {

/// An error from the OSD itself, which must get it back unchanged: some errors make it repair the
/// object.
struct ErrnoError {
    int result;
};

/// A call holds up its placement group, so these are far below a worker's.
ScanService::Limits osd_limits() {
    const char* megabytes = std::getenv("VICINITY_CACHE_MB");
    const std::int64_t cache = parse_integer(megabytes == nullptr ? "" : megabytes).value_or(128);
    return {.cache_bytes = static_cast<std::size_t>(std::clamp<std::int64_t>(cache, 0, 1 << 20))
                           << 20,
            .slice = Cancellation::Seconds(0.1),
            .reply_bytes = std::size_t{8} << 20,
            .longest = Cancellation::Seconds(2),
            .values = std::size_t{2} << 20};
}

ScanService& service() {
    static ScanService one(osd_limits(), nullptr);
    return one;
}

RunBytes object_of(cls_method_context_t context) {
    std::uint64_t size = 0;
    if (const int result = cls_cxx_stat(context, &size, nullptr); result < 0) {
        throw ErrnoError{result};
    }
    if (size > std::numeric_limits<int>::max()) throw ErrnoError{-EFBIG};
    return {"the object", size, [context, size](Extent extent) {
                if (extent.offset > size || extent.size > size - extent.offset) ByteReader::fail();
                if (extent.size == 0) {
                    return std::string();  // The OSD takes a length of 0 to mean the whole object.
                }
                ceph::bufferlist bytes;
                const int result = cls_cxx_read(context, static_cast<int>(extent.offset),
                                                static_cast<int>(extent.size), &bytes);
                if (result < 0) throw ErrnoError{result};
                if (bytes.length() != extent.size) ByteReader::fail();
                return bytes.to_str();
            }};
}

int result_for(ErrorCode code) {
    switch (code) {
        case ErrorCode::corrupt: return -EBADMSG;
        case ErrorCode::unsupported: return -EOPNOTSUPP;
        case ErrorCode::too_large: return -E2BIG;
        case ErrorCode::timeout: return -ETIME;
        default: return -EINVAL;
    }
}

template <std::size_t index>
int method(cls_method_context_t context, ceph::bufferlist* input,
           ceph::bufferlist* output) noexcept {
    try {
        if (input->length() > max_call_bytes) return -E2BIG;
        Cancellation never;
        output->append(service().answer(
            scan_functions()[index], input->to_str(),
            [context](const std::string&) { return object_of(context); }, never));
        return 0;
    } catch (const ErrnoError& failure) {
        return failure.result;
    } catch (const Error& error) {
        return result_for(error.code);
    } catch (...) {
        return -EINVAL;
    }
}

template <std::size_t... indexes>
void register_methods(std::index_sequence<indexes...> /*all*/) {
    cls_handle_t handle = nullptr;
    cls_method_handle_t unused = nullptr;
    cls_register(ceph_name, &handle);
    (cls_register_cxx_method(handle, scan_functions()[indexes].name, CLS_METHOD_RD, method<indexes>,
                             &unused),
     ...);
}

}  // namespace
}  // namespace vicinity::storage

CLS_INIT(vicinity) {
    vicinity::storage::register_methods(
        std::make_index_sequence<vicinity::storage::scan_function_count>());
}
