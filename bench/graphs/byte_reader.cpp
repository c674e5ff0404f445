#include "byte_reader.hpp"

#include <fcntl.h>
#include <unistd.h>
#include <zlib.h>

#include <cerrno>
#include <filesystem>
#include <fstream>
#include <system_error>
#include <utility>

namespace graphs {

byte_reader::byte_reader(std::string path) : path_(std::move(path)), file_(nullptr, gzclose_r) {
    std::error_code ignored;
    if (path_ != "-" && std::filesystem::is_directory(path_, ignored)) {
        throw std::runtime_error("this is a folder, not a file");
    }
    file_.reset(path_ == "-" ? gzdopen(dup(STDIN_FILENO), "rb") : gzopen(path_.c_str(), "rb"));
    if (!file_) {
        throw std::runtime_error("cannot open it: " + std::generic_category().message(errno));
    }
}

bool byte_reader::append_to(std::string& bytes) {
    // Takes one of zlib's buffers at a time, so that the offset of a member's end is known.
    const std::int64_t offset = gzoffset(file_.get());
    if (const int first = gzgetc(file_.get()); first >= 0) {
        const unsigned rest = file_->have;
        bytes.append(1 + std::size_t{rest}, static_cast<char>(first));
        gzread(file_.get(), bytes.data() + bytes.size() - rest, rest);
        return true;
    }
    int status = Z_OK;
    const std::string message = gzerror(file_.get(), &status);
    if (status == Z_OK) return skip_padding(offset) && append_to(bytes);
    if (status == Z_BUF_ERROR) throw read_error("the gzip archive is cut off");
    // zlib starts its message with the path.
    const std::string cause = message.substr(message.rfind(':') + 1);
    throw read_error((status == Z_ERRNO ? "the input cannot be read:"
                                        : "the gzip archive is damaged from about here:") +
                     cause);
}

// Tape archivers pad a member with zeros, and zlib stops there even if another member follows.
bool byte_reader::skip_padding(std::int64_t member_end) {
    if (member_end < 0 || gzdirect(file_.get()) != 0) return false;
    const std::string path = path_ == "-" ? "/dev/stdin" : path_;
    std::ifstream raw(path, std::ios::binary);
    std::int64_t next = member_end;
    for (raw.seekg(next); raw.peek() == 0; raw.get()) ++next;
    if (next == member_end || raw.get() != 0x1f || raw.get() != 0x8b) return false;
    const int descriptor = open(path.c_str(), O_RDONLY);
    if (descriptor >= 0) lseek(descriptor, static_cast<off_t>(next), SEEK_SET);
    file_.reset(gzdopen(descriptor, "rb"));
    if (!file_) throw read_error("the input cannot be read");
    return true;
}

}  // namespace graphs
