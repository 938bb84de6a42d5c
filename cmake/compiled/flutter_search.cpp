// The sweep of speeds behind `find_flutter`.

#include "couplet/analysis/detail/flutter_search.hpp"
