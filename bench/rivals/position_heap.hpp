// The usual heap with decrease-key: two or four children, and a table of where each id lies.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace rivals {

template <class Key, std::size_t Arity>
class position_heap {
public:
    struct entry {
        std::uint32_t id;
        Key key;
    };

    explicit position_heap(std::size_t ids) : positions_(ids, absent) {}

    bool empty() const { return entries_.empty(); }

    void set(std::uint32_t id, Key key) {
        if (positions_[id] == absent) {
            entries_.emplace_back();
            rise(entries_.size() - 1, {id, key});
        } else {
            settle(positions_[id], {id, key});
        }
    }

    void erase(std::uint32_t id) {
        const std::size_t hole = positions_[id];
        if (hole == absent) return;
        positions_[id] = absent;
        const entry last = entries_.back();
        entries_.pop_back();
        if (hole < entries_.size()) settle(hole, last);
    }

    void clear() {
        for (const entry& each : entries_) positions_[each.id] = absent;
        entries_.clear();
    }

    entry pop() {
        const entry top = entries_.front();
        erase(top.id);
        return top;
    }

private:
    static constexpr std::uint32_t absent = UINT32_MAX;

    void write(std::size_t at, entry moved) {
        entries_[at] = moved;
        positions_[moved.id] = static_cast<std::uint32_t>(at);
    }

    void settle(std::size_t hole, entry moved) {
        if (moved.key < entries_[hole].key) return rise(hole, moved);
        while (Arity * hole + 1 < entries_.size()) {
            const std::size_t child = least_child(Arity * hole + 1);
            if (!(entries_[child].key < moved.key)) break;
            write(hole, entries_[child]);
            hole = child;
        }
        write(hole, moved);
    }

    void rise(std::size_t hole, entry moved) {
        while (hole != 0) {
            const std::size_t parent = (hole - 1) / Arity;
            if (!(moved.key < entries_[parent].key)) break;
            write(hole, entries_[parent]);
            hole = parent;
        }
        write(hole, moved);
    }

    // Without branches where a node has all its children.
    std::size_t least_child(std::size_t first) const {
        const auto lesser = [&](std::size_t a, std::size_t b) {
            return a + (b - a) * static_cast<std::size_t>(entries_[b].key < entries_[a].key);
        };
        if (first + Arity <= entries_.size()) {
            const std::size_t of_two = lesser(first, first + 1);
            return Arity == 2 ? of_two : lesser(of_two, lesser(first + 2, first + 3));
        }
        std::size_t least = first;
        for (std::size_t at = first + 1; at < entries_.size(); ++at) least = lesser(least, at);
        return least;
    }

    std::vector<entry> entries_;
    std::vector<std::uint32_t> positions_;
};

}  // namespace rivals
