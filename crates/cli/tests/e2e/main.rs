//! The `coverlab` binary, used as its users use it. The topics share one test binary, since each link is slow.
