#include "core/write_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

#include "core/fail.hpp"

namespace surefoot {
namespace {

/// These return zero or an errno.
int write_and_close(int descriptor, std::string_view bytes, bool durable) {
  int error = 0;
  while (!bytes.empty() && error == 0) {
    const ssize_t written = ::write(descriptor, bytes.data(), bytes.size());
    if (written >= 0) bytes.remove_prefix(written);
    if (written < 0 && errno != EINTR) error = errno;
  }
  // Without this a power cut could leave the new name on an empty file. Some file systems cannot do it.
  if (error == 0 && durable && ::fsync(descriptor) != 0 && errno != EINVAL) error = errno;
  if (::close(descriptor) != 0 && error == 0) error = errno;
  return error;
}

int write_directly(const std::filesystem::path& path, std::string_view bytes) {
  const int descriptor = ::open(path.c_str(), O_WRONLY | O_CLOEXEC);
  return descriptor < 0 ? errno : write_and_close(descriptor, bytes, false);
}

int write_and_rename(const std::filesystem::path& path, std::string_view bytes, const struct stat* old) {
  std::filesystem::path temporary;
  int descriptor = -1;
  for (int attempt = 0; descriptor < 0; ++attempt) {
    temporary = path.parent_path() / fmt::format(".surefoot-{}-{}.tmp", ::getpid(), attempt);
    descriptor = ::open(temporary.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (descriptor < 0 && errno != EEXIST) return errno;
  }
  if (old != nullptr) ::fchmod(descriptor, old->st_mode & 0777U);
  int error = write_and_close(descriptor, bytes, true);
  if (error == 0 && ::rename(temporary.c_str(), path.c_str()) != 0) error = errno;
  if (error != 0) ::unlink(temporary.c_str());
  return error;
}

}  // namespace

void write_file(const std::filesystem::path& path, std::string_view bytes) {
  struct stat old{};
  int error = 0;
  if (::stat(path.c_str(), &old) != 0) {
    error = write_and_rename(path, bytes, nullptr);
  } else if (!S_ISREG(old.st_mode)) {
    error = write_directly(path, bytes);
  } else if (::access(path.c_str(), W_OK) != 0) {
    error = errno;
  } else {
    std::error_code unresolved;
    const std::filesystem::path target = std::filesystem::canonical(path, unresolved);
    error = write_and_rename(unresolved ? path : target, bytes, &old);
  }
  if (error != 0) fail("{}: cannot write: {}", path.string(), std::generic_category().message(error));
}

}  // namespace surefoot
