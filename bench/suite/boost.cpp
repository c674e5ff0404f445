#include <boost/heap/d_ary_heap.hpp>
#include <boost/heap/pairing_heap.hpp>
#include <boost/heap/skew_heap.hpp>
#include <functional>
#include <optional>
#include <vector>

#include "changing.hpp"
#include "numbers.hpp"

namespace {

using least_first = boost::heap::compare<std::greater<>>;

template <class T>
using d_ary = boost::heap::d_ary_heap<T, boost::heap::arity<4>, least_first>;
template <class T>
using pairing = boost::heap::pairing_heap<T, least_first>;
template <class T>
using skew = boost::heap::skew_heap<T, least_first>;

template <class Key>
struct keyed_id {
    std::uint32_t id;
    Key key;
    bool operator>(const keyed_id& other) const { return key > other.key; }
};

// A mutable heap, and its handles by id.
template <class Heap>
class by_id {
    using entry = typename Heap::value_type;

public:
    explicit by_id(std::size_t ids) : handles_(ids) {}
    bool empty() const { return heap_.empty(); }

    void set(std::uint32_t id, decltype(entry::key) key) {
        auto& handle = handles_[id];
        if (!handle) {
            handle = heap_.push({id, key});
        } else if (key < (**handle).key) {
            heap_.increase(*handle, {id, key});
        } else {
            heap_.decrease(*handle, {id, key});
        }
    }

    void erase(std::uint32_t id) {
        if (const auto handle = std::exchange(handles_[id], std::nullopt)) heap_.erase(*handle);
    }

    entry pop() {
        const entry top = heap_.top();
        heap_.pop();
        handles_[top.id].reset();
        return top;
    }

private:
    Heap heap_;
    std::vector<std::optional<typename Heap::handle_type>> handles_;
};

template <class Key>
using mutable_d_ary = by_id<boost::heap::d_ary_heap<keyed_id<Key>, boost::heap::arity<4>,
                                                    boost::heap::mutable_<true>, least_first>>;
template <class Key>
using mutable_pairing = by_id<pairing<keyed_id<Key>>>;

}  // namespace

void bench::add_boost(plan& all) {
    add_entrant<d_ary>(all, {names::four_ary});
    // The fastest of Boost's heaps of nodes, and yet microseconds a pair once it leaves the cache.
    add_entrant<skew>(all, {"Boost skew heap", 15, 22});
    add_changing_entrant<mutable_d_ary>(all, "Boost mutable 4-ary heap", 1);
    add_changing_entrant<mutable_pairing>(all, "Boost pairing heap", 1);
}
