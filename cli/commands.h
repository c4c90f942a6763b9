// The subcommands. Each returns the exit status, or throws an Error for main to print.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cli/machine.h"
#include "server/http/http_server.h"
#include "sql/admin/store_admin.h"
#include "sql/parser/limits.h"

namespace vicinity::cli {

struct ShellOptions {
    std::string target;
    std::optional<std::string> sql;
    std::optional<std::string> file;
    std::string format = "table";
    bool guards_formulas = false;
    std::optional<std::string> token_file;
};
int shell(const ShellOptions& options);

/// The default limits here and in WorkerOptions are free choices that flags override. Higher values
/// admit larger jobs, but let one client hold more time, memory or disk.
struct ServeOptions {
    std::string database;
    std::string listen = "127.0.0.1:7420";
    std::vector<std::string> import_directories;
    std::optional<std::string> token_file;
    std::vector<std::string> allowed_origins;
    bool read_only = false;
    std::optional<std::string> request_log;
    server::HttpLimits http;
    sql::Limits limits = sql::Limits::for_server();
    double timeout = 60;
    double load_timeout = 3600;
    double request_timeout = 3600;
    std::size_t max_upload = std::size_t{16} << 30;
    std::size_t max_result = std::size_t{16} << 30;
    std::size_t max_memory = available_memory() / 4;
    std::size_t max_total_memory = available_memory() / 4 * 3;
    double max_expansion = 200;
    std::size_t cache = std::size_t{256} << 20;
    std::vector<std::string> memcached;
    bool fetches = false;
    std::optional<std::string> tile_url;
    std::string tile_credit;
    std::vector<std::string> worker_hosts;
    std::string credentials_directory;
};
int serve(const ServeOptions& options);

struct LoadOptions {
    std::string target;
    std::string file;
    std::optional<std::string> table;
    std::optional<std::string> network;
    std::vector<std::string> layers;   ///< Each may be a list with commas.
    std::vector<std::string> options;  ///< Each is NAME=VALUE.
    std::optional<std::string> token_file;
};
int load(const LoadOptions& options);

struct WorkerOptions {
    std::string folder;
    std::string listen = "127.0.0.1:7421";
    std::optional<std::string> token_file;
    std::optional<std::string> host;
    std::size_t threads = 16;
    double idle_timeout = server::HttpLimits().idle_timeout;
    double timeout = 30;
    std::size_t cache = std::size_t{256} << 20;
};
int worker(const WorkerOptions& options);

struct StoreOptions {
    std::string action;  ///< add, remove or list.
    std::string target;
    std::string name;
    sql::StoreSettings settings;

    /// The server's. With a directory there is no server, and it is the workers'.
    std::optional<std::string> token_file;
};
int store(const StoreOptions& options);

struct MountOptions {
    std::vector<std::string> places;  ///< The targets, and then the folder.
    std::vector<std::string> token_files;
    std::vector<std::string> pins;
    std::optional<std::string> state;
    bool guards_formulas = false;
};
int mount(const MountOptions& options);

struct CheckOptions {
    std::string database;
    bool repairs = false;
};
int check(const CheckOptions& options);

struct BackupOptions {
    std::string target;
    std::string destination;
    std::optional<std::string> token_file;
};
int backup(const BackupOptions& options);

}  // namespace vicinity::cli
