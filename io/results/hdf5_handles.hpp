#pragma once

#include <hdf5.h>

#include <cerrno>
#include <utility>

// What the writer and the reader of HDF5 results share.

namespace fracheat::cli::h5 {

/// Since version 2, a file may have curves or a mask, and may lack space.
inline constexpr int format_version = 2;

/// A call of HDF5 has failed, and left this value in errno.
struct Failure {
  int error_number;
};

template <class Status>
Status check(Status status) {
  if (status < 0) throw Failure{errno};
  return status;
}

/// Owns an identifier of HDF5.
class Handle {
 public:
  Handle(hid_t id, herr_t (*closer)(hid_t)) : id_(check(id)), closer_(closer) {}
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;
  ~Handle() {
    if (id_ >= 0) closer_(id_);
  }

  // Closing writes what was buffered, and so can fail.
  void close() { check(closer_(std::exchange(id_, -1))); }
  operator hid_t() const noexcept { return id_; }  // NOLINT(google-explicit-constructor)

 private:
  hid_t id_;
  herr_t (*closer_)(hid_t);
};

/// UTF-8 of any length.
struct TextType : Handle {
  TextType() : Handle(H5Tcopy(H5T_C_S1), H5Tclose) {
    check(H5Tset_size(*this, H5T_VARIABLE));
    check(H5Tset_cset(*this, H5T_CSET_UTF8));
  }
};

inline void start_library() {
  // After a failed write, HDF5 1.10 crashes when it tries to close the file again at exit.
  H5dont_atexit();
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
}

}  // namespace fracheat::cli::h5
