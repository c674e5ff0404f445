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
#include "path.hpp"

namespace support {

// Stands for an element. Values sort as their keys do; ids tell equal keys apart.
struct item {
    std::int64_t value;
    std::uint32_t id;
    bool operator==(const item&) const = default;
};

// Throws std::logic_error unless the condition holds.
void check(bool condition, const char* complaint);

enum class transfer { copy, copy_assign, move, move_assign, move_elsewhere, swap };

// Faults are armed only while the queue itself runs.
class subject {
public:
    virtual ~subject() = default;
    virtual void* address() = 0;
    virtual std::size_t size() const = 0;
    virtual item top() const = 0;
    virtual std::vector<item> contents() const = 0;
    virtual std::vector<item> upcoming() const = 0;
    virtual void check_invariants() const = 0;
    virtual void push(item) = 0;
    virtual void push_top() = 0;
    virtual void push_range(const std::vector<item>&) = 0;
    // From another queue, into which they are pushed first.
    virtual void merge(const std::vector<item>&) = 0;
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

// An indexed_queue, or an addressable_queue whose handles are kept by id.
class changing_subject {
public:
    virtual ~changing_subject() = default;
    virtual std::size_t size() const = 0;
    virtual item top() const = 0;
    virtual std::optional<std::int64_t> key(std::uint32_t id) const = 0;
    virtual std::vector<item> contents() const = 0;
    virtual void check_invariants() const = 0;
    virtual void set(item) = 0;
    virtual bool improve(item) = 0;
    virtual bool erase(std::uint32_t id) = 0;
    virtual std::size_t erase_if(const std::function<bool(item)>&) = 0;
    virtual std::optional<item> try_pop() = 0;
    virtual void clear() = 0;
    virtual void reserve(std::size_t) = 0;
    virtual void shrink_to_fit() = 0;
    virtual void round_trip(transfer) = 0;
};

// A top_k.
class top_k_subject {
public:
    virtual ~top_k_subject() = default;
    virtual std::size_t k() const = 0;
    virtual std::size_t size() const = 0;
    // What take() would give. Works on a copy, which leaves the subject in the form it has.
    virtual std::vector<item> contents() const = 0;
    virtual void check_invariants() const = 0;
    virtual bool push(item) = 0;
    // As elements or, where the order allows, in turn by their bare keys.
    virtual void push_range(const std::vector<item>&) = 0;
    // From another top_k with that k, into which they are pushed first.
    virtual void merge(const std::vector<item>&, std::size_t other_k) = 0;
    virtual item worst() = 0;
    virtual std::optional<item> bound() const = 0;
    virtual std::vector<item> take() = 0;
    virtual void clear() = 0;
    virtual void restart(std::size_t k) = 0;
    virtual void round_trip(transfer) = 0;
};

// What a queue is made of, which decides its paths through a kernel.
enum class makeup {
    key_in_place,   // a plain element whose key is 32 or 64 bits of its direct members
    key_in_words,   // any other of 12 or 16 bytes, ordered by such members alone
    keyed_plain,    // any other plain element whose key has a sort key
    keyed_in_part,  // a plain element, and a later key that is no number
    keyed_object,
    cheap,  // a plain element and a comparator without state
    costly_plain,
    object,
};

// Lower for the values that pop earlier. For keys that have a NaN, `greatest` is their infinity.
constexpr std::int64_t place_in_order(std::int64_t value, bool has_nan, std::int64_t greatest,
                                      bool largest_first) {
    if (has_nan && (value < -greatest || value > greatest)) return INT64_MAX;
    return largest_first ? ~value : value;
}

struct subject_type {
    std::int64_t place(std::int64_t value) const {
        return place_in_order(value, nan.has_value(), greatest, largest_first);
    }

    std::string name;
    // How its file was compiled, and what then runs.
    std::string build;
    std::string kernel;
    makeup kind{};
    std::size_t element_bytes;
    // Values lie in [least, greatest]. `nan` lies outside, for the keys that have one.
    std::int64_t least;
    std::int64_t greatest;
    std::optional<std::int64_t> nan;
    bool largest_first;
    bool has_ids;
    bool shrunken;
    bool is_numeric = false;  // whether its order is wholly numeric; told only for a changing queue
    // Whether live_elements() counts its elements, and whether their moves are fault points.
    bool tracked;
    bool moves_can_throw;
    std::unique_ptr<subject> (*make)(ledger&) = nullptr;
    // Works on the queue at that address, which any build of this type may have made.
    std::unique_ptr<subject> (*borrow)(void*) = nullptr;
    // In place of those two, for a queue with ids or handles.
    std::unique_ptr<changing_subject> (*make_changing)(ledger&) = nullptr;
    // Or for a top_k, whose k is 0 at first.
    std::unique_ptr<top_k_subject> (*make_top_k)(ledger&) = nullptr;
};

std::vector<subject_type>& subject_types();
std::vector<subject_type>& changing_types();
std::vector<subject_type>& top_k_types();

std::int64_t& live_elements();

}  // namespace support
