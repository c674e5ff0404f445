#include "subject.hpp"

namespace support {

std::vector<subject_type>& subject_types() {
    static std::vector<subject_type> all;
    return all;
}

std::int64_t& live_elements() {
    static std::int64_t count = 0;
    return count;
}

}  // namespace support
