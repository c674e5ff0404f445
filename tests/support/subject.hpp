// Any queue behind one interface, so that the tests are compiled once and not for each type.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "ledger.hpp"

namespace support {

// Stands for an element. Values sort as their keys do; ids tell equal keys apart.
struct item {
    std::int64_t value;
    std::uint32_t id;
    bool operator==(const item&) const = default;
};

enum class transfer { copy, copy_assign, move, move_assign, move_elsewhere, swap };

// Faults are armed only while the queue itself runs.
class subject {
public:
    virtual ~subject() = default;
    virtual std::size_t size() const = 0;
    virtual item top() const = 0;
    virtual std::vector<item> contents() const = 0;
    virtual void push(item) = 0;
    virtual void push_top() = 0;
    virtual void push_range(const std::vector<item>&) = 0;
    virtual item pop() = 0;
    virtual std::optional<item> try_pop() = 0;
    virtual item replace_top(item) = 0;
    virtual void pop_n(std::size_t count, std::vector<item>& out) = 0;
    virtual std::size_t erase_if(const std::function<bool(item)>&) = 0;
    virtual void clear() = 0;
    virtual void reserve(std::size_t) = 0;
    virtual void shrink_to_fit() = 0;
    // Sends the contents to another queue and back.
    virtual void round_trip(transfer) = 0;
};

struct subject_type {
    std::string name;
    std::string kernel;
    std::size_t element_bytes;
    // Values lie in [least, greatest]. `nan` lies outside, for the keys that have one.
    std::int64_t least;
    std::int64_t greatest;
    std::optional<std::int64_t> nan;
    bool largest_first;
    bool has_ids;
    bool shrunken;
    // Whether live_elements() counts its elements, and whether their moves are fault points.
    bool tracked;
    bool moves_can_throw;
    std::unique_ptr<subject> (*make)(ledger&);
};

std::vector<subject_type>& subject_types();

std::int64_t& live_elements();

}  // namespace support
