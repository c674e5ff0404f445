// Changing and cancelling, beside a position-table heap and std::set; and looking ahead.
#include "changing.hpp"

#include <bit>
#include <functional>
#include <set>
#include <simd_quickheap/simd_quickheap.hpp>
#include <utility>

#include "numbers.hpp"
#include "rivals/position_heap.hpp"

namespace bench {
namespace {

template <class Key>
using indexed = sqh::indexed_queue<Key>;

// The queue cannot see into it.
struct own_comparator {
    bool operator()(std::uint64_t a, std::uint64_t b) const { return a > b; }
};

template <class Key>
using indexed_by_comparator = sqh::indexed_queue<Key, own_comparator>;

template <class Key>
using binary_position_heap = rivals::position_heap<Key, 2>;

template <class Key>
using four_ary_position_heap = rivals::position_heap<Key, 4>;

template <class Key>
using popped = typename indexed<Key>::entry;

template <class Key>
class addressable {
public:
    explicit addressable(std::size_t ids) : handles_(ids) {}
    bool empty() const { return queue_.empty(); }
    void clear() { queue_.clear(); }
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

using network = graphs::adjacency<std::uint32_t>;

// Far past the cache. Each vertex leads to its four neighbours in a square grid, or to eight random
// vertices.
constexpr int large_log_size = 22;

template <bool Grid>
const network& large_graph() {
    static const network made = [] {
        constexpr graphs::vertex count = 1U << large_log_size;
        constexpr graphs::vertex side = 1U << large_log_size / 2;
        random dice(1);
        graphs::arc_list list{count, {}};
        const auto link = [&](graphs::vertex from, std::size_t to) {
            list.arcs.push_back(
                {from, static_cast<graphs::vertex>(to % count), 1 + dice.below(1000)});
        };
        for (graphs::vertex v = 0; v < count; ++v) {
            if constexpr (Grid) {
                for (const graphs::vertex to : {v + 1, v - 1, v + side, v - side}) link(v, to);
            } else {
                for (int i = 0; i < 8; ++i) link(v, dice.below(count));
            }
        }
        return network(list, graphs::direction::as_given);
    }();
    return made;
}

template <graphs::looking Look>
lap search(const network& graph, graphs::vertex source) {
    return time_search(
        [&] { return graphs::dijkstra<sqh::simd_quickheap<std::uint64_t>, Look>(graph, source); });
}

// The graph is fetched only when its trial runs.
void add_prefetching(plan& all, const std::string& name, int log_size,
                     const std::function<const network&()>& graph, graphs::vertex source) {
    for (const bool ahead : {false, true}) {
        all.trials.push_back({{"special", "Dijkstra with prefetching, " + name, "no prefetching",
                               log_size, ahead ? "after" : "before"},
                              3,
                              [=](std::uint64_t) {
                                  return ahead ? search<graphs::looking::ahead>(graph(), source)
                                               : search<graphs::looking::at_top>(graph(), source);
                              }});
    }
}

}  // namespace

void add_changing(plan& all) {
    add_changing_entrant<indexed>(all, "indexed_queue", 3);
    add_changing_entrant<addressable>(all, "addressable_queue", 3);
    add_changing_entrant<four_ary_position_heap>(all, "4-ary heap with positions*", 3);
    add_changing_entrant<indexed_by_comparator>(all, "indexed_queue, own comparator", 3);
    add_changing_entrant<binary_position_heap>(all, "binary heap with positions*", 3);
    add_changing_entrant<ordered_set>(all, "std::set", 1);
    for (const graph_input* graph : all.graphs) {
        const int log_size = static_cast<int>(std::bit_width(graph->arcs.vertices())) - 1;
        add_prefetching(
            all, graph->name, log_size, [graph]() -> const network& { return graph->arcs; },
            graph->source);
    }
    add_prefetching(all, "grid", large_log_size, large_graph<true>, 0);
    add_prefetching(all, "random graph", large_log_size, large_graph<false>, 0);
}

}  // namespace bench
