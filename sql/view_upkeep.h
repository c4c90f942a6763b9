// Keeping storage views current: inside a statement, and in the background.
#pragma once

#include "sql/context.h"
#include "storage/upkeep.h"

namespace vicinity::sql {

/// In a writing transaction, whose changes so far must have been settled. With `merges` it compacts
/// the views too, and rebuilds those that are damaged.
void bring_up_to_date(Context& context, storage::Serial storage, bool merges);

/// In a writing transaction: lets a view's revision take effect, and drops what that makes
/// needless.
void install_revision(Context& context, storage::Serial storage, const storage::Revision& revision);

enum class Urgency {
    closing,  ///< Damaged views, and long tails.
    busy,     ///< The same, and compacts.
    idle,     ///< Any lag at all.
};

/// Outside any transaction. It holds the write lock only to name files that are already written.
/// Says whether it has left some lag for an idler moment.
bool tend_views(Context& context, Urgency urgency, const std::function<bool()>& is_closing);

}  // namespace vicinity::sql
