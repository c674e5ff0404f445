// Changing and cancelling, beside a position-table heap and std::set; and looking ahead.
#include "changing.hpp"

#include <bit>
#include <set>
#include <simd_quickheap/simd_quickheap.hpp>
#include <utility>

#include "numbers.hpp"
#include "rivals/position_heap.hpp"

namespace bench {
namespace {

template <class Key>
using indexed = sqh::indexed_queue<Key>;

template <class Key>
using popped = typename indexed<Key>::entry;

template <class Key>
class addressable {
public:
    explicit addressable(std::size_t ids) : handles_(ids) {}
    bool empty() const { return queue_.empty(); }
    void erase(std::uint32_t id) { queue_.erase(handles_[id]); }

    void set(std::uint32_t id, Key key) {
        if (!queue_.update(handles_[id], key)) handles_[id] = queue_.push(key, id);
    }

    popped<Key> pop() {
        const auto top = queue_.pop();
        return {top.value, top.key};
    }

private:
    sqh::addressable_queue<Key, std::uint32_t> queue_;
    std::vector<typename decltype(queue_)::handle> handles_;
};

template <class Key>
class ordered_set {
public:
    explicit ordered_set(std::size_t ids) : where_(ids, entries_.end()) {}
    bool empty() const { return entries_.empty(); }

    void erase(std::uint32_t id) {
        if (where_[id] != entries_.end()) entries_.erase(std::exchange(where_[id], entries_.end()));
    }

    void set(std::uint32_t id, Key key) {
        erase(id);
        where_[id] = entries_.emplace(key, id).first;
    }

    popped<Key> pop() {
        const auto [key, id] = *entries_.begin();
        erase(id);
        return {id, key};
    }

private:
    std::set<std::pair<Key, std::uint32_t>> entries_;
    std::vector<typename decltype(entries_)::iterator> where_;
};

template <graphs::looking Look>
void add_search(plan& all, const graph_input* graph, const char* side) {
    const int log_size = static_cast<int>(std::bit_width(graph->arcs.vertices())) - 1;
    all.trials.push_back({{"special", "Dijkstra on " + graph->name + ", prefetching by upcoming",
                           "no prefetching", log_size, side},
                          5,
                          [graph](std::uint64_t) {
                              return time_search([&] {
                                  return graphs::dijkstra<sqh::simd_quickheap<std::uint64_t>, Look>(
                                      graph->arcs, graph->source);
                              });
                          }});
}

}  // namespace

void add_changing(plan& all) {
    add_changing_entrant<indexed>(all, "indexed_queue", 3);
    add_changing_entrant<addressable>(all, "addressable_queue", 3);
    add_changing_entrant<rivals::position_heap>(all, "4-ary heap with positions*", 3);
    add_changing_entrant<ordered_set>(all, "std::set", 1);
    for (const graph_input* graph : all.graphs) {
        add_search<graphs::looking::at_top>(all, graph, "before");
        add_search<graphs::looking::ahead>(all, graph, "after");
    }
}

}  // namespace bench
