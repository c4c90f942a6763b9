#include "sql/result/scratch_file.h"

#include <fcntl.h>

#include "core/base/error.h"
#include "core/system/temporary_folder.h"

namespace vicinity::sql {

void ScratchFile::append(std::string_view bytes) {
    tail_ += bytes;
    if (tail_.size() < block_size) return;
    // The folder is removed, with the file's name, as soon as the file is open.
    if (!file_) file_.emplace(TemporaryFolder().path() / "export", O_RDWR | O_CREAT | O_EXCL);
    file_->write(tail_);
    spilled_ += tail_.size();
    tail_.clear();
}

std::string ScratchFile::read_at(std::uint64_t offset, std::size_t count) const {
    if (offset >= spilled_) return tail_.substr(std::min(offset, size()) - spilled_, count);
    const std::size_t on_disk = std::min<std::uint64_t>(count, spilled_ - offset);
    return file_->read_at(offset, on_disk).append(tail_, 0, count - on_disk);
}

void ScratchFile::send_to(const EmitBytes& emit) const {
    for (std::uint64_t offset = 0; offset < size(); offset += block_size) {
        emit(read_at(offset, block_size));
    }
}

std::string_view ScratchFile::Reader::take(std::size_t count) {
    if (buffer_.size() - taken_ < count) {
        const std::string more = file_->read_at(offset_, std::max(count, buffer_size_));
        offset_ += more.size();
        buffer_.replace(0, std::exchange(taken_, 0), "").append(more);
        if (buffer_.size() < count) {
            throw Error(ErrorCode::unavailable, "a temporary file has been cut short");
        }
    }
    taken_ += count;
    return std::string_view(buffer_).substr(taken_ - count, count);
}

}  // namespace vicinity::sql
