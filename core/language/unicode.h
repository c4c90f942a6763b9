// For the sources of this folder that call ICU.
#pragma once

#include <unicode/utypes.h>

#include "core/base/error.h"

namespace vicinity {

inline void require_success(UErrorCode status) {
    if (U_FAILURE(status)) throw Error(ErrorCode::internal, "ICU: {}", u_errorName(status));
}

}  // namespace vicinity
