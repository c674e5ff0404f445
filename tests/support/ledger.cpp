#include "ledger.hpp"

#include <algorithm>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <new>

#include "faults.hpp"

#ifdef _WIN32
#include <windows.h>
#else
#include <sys/mman.h>
#endif

namespace support {
namespace {

// A multiple of every common page size.
constexpr std::size_t page = 65536;

std::size_t whole_pages(std::size_t size) {
    return (size + page - 1) / page * page;
}

// Usable memory between two pages that are not.
char* map_between_guards(std::size_t size) {
#ifdef _WIN32
    auto* const all =
        static_cast<char*>(VirtualAlloc(nullptr, size + 2 * page, MEM_RESERVE, PAGE_NOACCESS));
    if (all == nullptr || !VirtualAlloc(all + page, size, MEM_COMMIT, PAGE_READWRITE)) std::abort();
#else
    auto* const all = static_cast<char*>(
        mmap(nullptr, size + 2 * page, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0));
    if (mprotect(all + page, size, PROT_READ | PROT_WRITE) != 0) std::abort();
#endif
    return all + page;
}

void unmap(char* usable, [[maybe_unused]] std::size_t size) {
#ifdef _WIN32
    VirtualFree(usable - page, 0, MEM_RELEASE);
#else
    munmap(usable - page, size + 2 * page);
#endif
}

std::size_t offset_for(guard side, std::size_t size) {
    return side == guard::page_after ? whole_pages(size) - size : 0;
}

}  // namespace

void* ledger::allocate(std::size_t size) {
    faults::point();
    void* const memory = side_ == guard::none
                             ? ::operator new(size)
                             : map_between_guards(whole_pages(size)) + offset_for(side_, size);
    for (std::size_t at = 0; at + sizeof litter_ <= size; at += sizeof litter_) {
        std::memcpy(static_cast<char*>(memory) + at, &litter_, sizeof litter_);
    }
    live_[memory] = size;
    bytes_ += size;
    peak_bytes_ = (std::max)(peak_bytes_, bytes_);
    ++calls_;
    return memory;
}

void ledger::deallocate(void* memory, std::size_t size) noexcept {
    const auto entry = live_.find(memory);
    if (entry == live_.end() || entry->second != size) {
        static_cast<void>(
            std::fputs("freed memory that this allocator did not hand out\n", stderr));
        std::abort();
    }
    live_.erase(entry);
    bytes_ -= size;
    if (side_ == guard::none) {
        ::operator delete(memory);
    } else {
        unmap(static_cast<char*>(memory) - offset_for(side_, size), whole_pages(size));
    }
}

}  // namespace support
