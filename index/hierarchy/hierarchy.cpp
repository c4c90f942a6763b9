#include "index/hierarchy/hierarchy.h"

#include "index/common/validate.h"

namespace vicinity::index {

Hierarchy::Hierarchy(Customization customization)
    : customization_(std::make_unique<const Customization>(std::move(customization))),
      ranks_(customization_->graph().ranks()),
      parents_(customization_->graph().parents()),
      cells_(customization_->graph().cells()) {}

Hierarchy::Hierarchy(storage::Arrays arrays) : arrays_(std::move(arrays)) {
    storage::Arrays::Reader reader(arrays_);
    reader.read(ranks_);
    reader.read(parents_);
    cells_.read(reader);
    for (auto& arcs : arcs_) read_csr_array(reader, arcs);
    require_valid(parents_.size() == size() && cells_[cells_.root()].end == size() &&
                  arcs_[0].size() == size() && arcs_[1].size() == size());
}

}  // namespace vicinity::index
