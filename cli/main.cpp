#include <CLI/CLI.hpp>

#include "cli/commands.h"
#include "cli/shell.h"
#include "cli/terminal.h"
#include "core/base/text.h"

namespace vicinity::cli {
namespace {

constexpr int usage_status = 2;

/// A free choice. A listing of the mount asks every target, so each one makes it slower.
constexpr int max_mount_targets = 64;

CLI::Option* add_size(CLI::App& command, const char* flag, std::size_t& bytes,
                      const std::string& job) {
    return command.add_option(flag, bytes, job)
        ->transform(CLI::AsSizeValue(false).description(""))
        ->type_name("SIZE")
        ->default_str(bytes % (1 << 30) == 0 ? fmt::format("{}GB", bytes >> 30)
                                             : fmt::format("{}MB", bytes >> 20));
}

CLI::Option* add_number(CLI::App& command, const char* flag, auto& number, const std::string& job,
                        double min = 0, double max = 1e9) {
    return command.add_option(flag, number, job)
        ->check(CLI::Range(min, max).description(""))
        ->capture_default_str();
}

void add_cache(CLI::App& command, std::size_t& bytes) {
    add_size(command, "--cache", bytes, "Memory for the blocks of storage views");
}

void add_limits(CLI::App& command, ServeOptions& options) {
    const auto positive = CLI::PositiveNumber.description("");
    command.option_defaults()->group("Limits");
    add_number(command, "--timeout", options.timeout, "Seconds for a statement; 0 is no limit");
    add_number(command, "--load-timeout", options.load_timeout,
               "Seconds for a long statement, such as LOAD, a build or VACUUM");
    add_number(command, "--request-timeout", options.request_timeout,
               "Seconds for all of a request's other statements together");
    add_number(command, "--idle-timeout", options.http.idle_timeout,
               "Seconds that a client may be idle, or take to transfer 64 KiB", 0.001);
    add_number(command, "--max-connections", options.http.connections, "Open connections", 1);
    add_number(command, "--max-waiting", options.http.waiting, "Requests that wait for a thread");
    add_size(command, "--max-request", options.http.body_bytes, "A query's body")->check(positive);
    add_size(command, "--max-upload", options.max_upload, "An upload")->check(positive);
    add_number(command, "--max-expansion", options.max_expansion,
               "How many times its size an archive may expand to, if over 256 MiB");
    add_size(command, "--max-result", options.max_result, "A result, before compression");
    add_size(command, "--max-memory", options.max_memory, "Memory for a request");
    add_size(command, "--max-total-memory", options.max_total_memory,
             "Memory for all requests together, loads included");
    Limit& sql = options.limits.sql_bytes;
    add_size(command, sql.flag, sql.max, "The SQL of a request");
    for (Limit* limit : options.limits.counts()) {
        const bool is_capped = limit->ceiling != 0;
        add_number(command, limit->flag, limit->max, fmt::format("The most {}", limit->counted),
                   is_capped ? 1 : 0, is_capped ? static_cast<double>(limit->ceiling) : 1e15);
    }
}

void add_listening(CLI::App& command, auto& options, std::size_t& threads) {
    command
        .add_option("--listen", options.listen,
                    "The address to listen on; any but loopback needs --token-file")
        ->type_name("ADDRESS")
        ->capture_default_str();
    command.add_option("--token-file", options.token_file, "Require the bearer token in this file")
        ->type_name("FILE");
    command.add_option("--threads", threads, "Requests that may run at once")
        ->check(CLI::Range(1, 1024))
        ->capture_default_str();
}

CLI::App* add_shell(CLI::App& app, ShellOptions& options) {
    CLI::App* command = app.add_subcommand("shell", "Run SQL, interactively or from a script");
    command->add_option("TARGET", options.target, "A database directory, or a server's URL")
        ->required();
    CLI::Option* sql =
        command->add_option("-c", options.sql, "Run these statements and exit")->type_name("SQL");
    command->add_option("-f", options.file, "Run this script and exit")
        ->type_name("FILE")
        ->excludes(sql);
    command->add_option("--format", options.format, "How results are printed")
        ->check(CLI::IsMember(words_in(Shell::modes)))
        ->capture_default_str();
    command->add_flag("--guard-formulas", options.guards_formulas,
                      "In CSV, put an apostrophe before text that a spreadsheet would run");
    command->add_option("--token-file", options.token_file, "The server's bearer token")
        ->type_name("FILE");
    command->footer(
        "Examples:\n  vicinity shell city.db -c \"FIND 5 NEAREST places TO ST_Point(7.42, 43.73) "
        "ALONG walk\"\n"
        "  vicinity shell city.db --format gpkg -c \"SELECT * FROM places\" > places.gpkg");
    return command;
}

CLI::App* add_serve(CLI::App& app, ServeOptions& options) {
    CLI::App* command =
        app.add_subcommand("serve", "Answer SQL over HTTP, and serve the map console");
    command->add_option("DB", options.database, "The database directory, made on first use")
        ->required();
    add_listening(*command, options, options.http.running);
    command
        ->add_option("--import-dir", options.import_directories,
                     "A folder that LOAD may read; repeatable")
        ->type_name("DIR")
        ->allow_extra_args(false);
    command
        ->add_option("--allow-origin", options.allowed_origins,
                     "A web origin that may call the API; repeatable")
        ->type_name("ORIGIN")
        ->allow_extra_args(false);
    command
        ->add_option("--allow-workers", options.worker_hosts,
                     "A host or CIDR range, besides loopback, whose workers store add may give "
                     "this server; repeatable")
        ->type_name("HOST")
        ->allow_extra_args(false);
    command
        ->add_option("--credentials-dir", options.credentials_directory,
                     "A folder of workers' tokens and Ceph configurations that store add may name")
        ->type_name("DIR");
    command->add_flag("--read-only", options.read_only, "Refuse every write");
    command
        ->add_option("--request-log", options.request_log,
                     "Append a line of JSON for each request; - is standard error")
        ->type_name("FILE");
    add_cache(*command, options.cache);
    command
        ->add_option("--memcached", options.memcached,
                     "memcached servers that cache small reads: one, or one for each tier")
        ->type_name("ADDRESS,...")
        ->delimiter(',')
        ->allow_extra_args(false);
    command->add_flag("--no-offload", options.fetches,
                      "Fetch the blocks of views in stores, and scan them here");
    command
        ->add_option("--tile-url", options.tile_url,
                     "Raster tiles for the console to draw under the roads")
        ->type_name("URL");
    command
        ->add_option("--tile-credit", options.tile_credit,
                     "The attribution to show for those tiles")
        ->needs("--tile-url");
    add_limits(*command, options);
    command->footer("Example:\n  vicinity serve city.db --import-dir ~/Downloads");
    return command;
}

CLI::App* add_load(CLI::App& app, LoadOptions& options) {
    CLI::App* command =
        app.add_subcommand("load", "Load a file; OpenStreetMap gives places, walk, bike and drive");
    command
        ->add_option("TARGET", options.target,
                     "A database directory, or a server's URL to upload to")
        ->required();
    command
        ->add_option("FILE", options.file,
                     "Delimited text, Shapefile, GeoPackage, GeoJSON, GPX, GeoNames or "
                     "OpenStreetMap, perhaps compressed; a quoted * matches several files")
        ->required();
    CLI::Option* table =
        command
            ->add_option("--table", options.table,
                         "The table to make or append to; by default the file's name")
            ->type_name("NAME");
    CLI::Option* layers =
        command
            ->add_option("--layers", options.layers,
                         "Further OpenStreetMap layers to load, each as a table of its name: "
                         "addresses, streets, buildings, boundaries, or all")
            ->type_name("NAME,...")
            ->allow_extra_args(false);
    command
        ->add_option("--network", options.network,
                     "Load the file as a network of this name, not as a table")
        ->type_name("NAME")
        ->excludes(table)
        ->excludes(layers);
    command->add_option("-o,--option", options.options, "An option of LOAD; repeatable")
        ->type_name("NAME=VALUE")
        ->allow_extra_args(false);
    // Callbacks run in the order of declaration, and that of -o overwrites the list.
    command->add_flag_callback(
        "--replace", [&options] { options.options.emplace_back("mode=replace"); },
        "Make the table or network equal to the file, if it exists");
    command->add_option("--token-file", options.token_file, "The server's bearer token")
        ->type_name("FILE");
    command->footer(
        "Examples:\n  vicinity load city.db monaco.osm.pbf\n"
        "  vicinity load city.db monaco.osm.pbf --replace\n"
        "  vicinity load city.db monaco.osm.pbf --layers addresses,streets\n"
        "  vicinity load http://127.0.0.1:7420 shops.csv -o crs=EPSG:2056\n"
        "  vicinity load city.db paths.shp --network trails -o join=crossings");
    return command;
}

CLI::App* add_worker(CLI::App& app, WorkerOptions& options) {
    CLI::App* command =
        app.add_subcommand("worker", "Store shards of storage views, and scan them for a server");
    command->add_option("DIR", options.folder, "The folder for the shards, made on first use")
        ->required();
    add_listening(*command, options, options.threads);
    command
        ->add_option("--host", options.host,
                     "Replicas go to different hosts; by default the machine's name")
        ->type_name("NAME");
    add_number(*command, "--timeout", options.timeout, "Seconds for one call", 1e-6);
    add_number(*command, "--idle-timeout", options.idle_timeout,
               "Seconds that a server may be idle, or leave a reply unread", 0.001);
    add_cache(*command, options.cache);
    command->footer(
        "Example:\n  vicinity worker /srv/shards --listen 10.0.0.2:7421 --token-file token");
    return command;
}

CLI::App* add_store(CLI::App& app, StoreOptions& options) {
    CLI::App* command = app.add_subcommand(
        "store", "Add, remove or list stores: groups of workers, and Ceph pools");
    command->require_subcommand(1);
    // Before its own subcommands are made, since they inherit it.
    command->footer(
        "Examples:\n  vicinity store add city.db east http://10.0.0.2:7421 http://10.0.0.3:7421 "
        "--token-file token\n"
        "  vicinity store add http://127.0.0.1:7420 east http://10.0.0.4:7421\n"
        "  vicinity store add city.db big ceph://tracks --config /etc/ceph/ceph.conf");
    const auto add_action = [&](const char* action, const char* job) {
        CLI::App* own = command->add_subcommand(action, job);
        own->add_option("TARGET", options.target, "A database directory, or a server's URL")
            ->required();
        own->add_option("--token-file", options.token_file,
                        "The server's bearer token; with a directory, the workers'")
            ->type_name("FILE");
        own->callback([&options, action] { options.action = action; });
        return own;
    };
    sql::StoreSettings& settings = options.settings;
    CLI::App* add = add_action("add", "Add a store, or add workers to one");
    add->add_option("NAME", options.name, "The name to use in a storage view's option store")
        ->required();
    add->add_option("URL", settings.urls, "http://HOST:PORT of each worker, or ceph://POOL");
    add->add_option("--worker-token-file", settings.token_file,
                    "The workers' bearer token; on a server, a name in its --credentials-dir")
        ->type_name("FILE");
    add->add_option("--config", settings.ceph_config,
                    "Ceph's configuration file; on a server, a name in its --credentials-dir")
        ->type_name("FILE")
        ->default_str("/etc/ceph/ceph.conf");
    add->add_option("--client", settings.ceph_client, "The Ceph user to connect as")
        ->type_name("NAME")
        ->default_str("admin");
    add->add_option("--restore-after", settings.restore_after,
                    "Seconds that a worker may be down before its replicas are restored")
        ->check(CLI::Range(0.0, sql::max_restore_after).description(""))
        ->default_str("10");
    CLI::App* remove = add_action(
        "remove", "Move the data off a store, or off some of its workers, and forget them");
    remove->add_option("NAME", options.name, "The store")->required();
    remove->add_option("URL", settings.urls, "The workers; without any, the whole store");
    add_action("list", "Show each store's nodes and their health");
    return command;
}

CLI::App* add_mount(CLI::App& app, MountOptions& options) {
    CLI::App* command = app.add_subcommand("mount", "Show databases as files, until Ctrl-C");
    command
        ->add_option("TARGET_AND_DIR", options.places,
                     "Database directories or servers' URLs, perhaps each as NAME=TARGET; then an "
                     "empty folder")
        ->required()
        ->expected(2, max_mount_targets + 1)
        ->type_name("");
    command
        ->add_option("--pin", options.pins,
                     "Keep a local copy of this path for when its server is down; repeatable")
        ->type_name("PATH")
        ->allow_extra_args(false);
    command
        ->add_option("--token-file", options.token_files,
                     "The bearer token for all servers; or repeat it, once for each")
        ->type_name("FILE")
        ->allow_extra_args(false);
    command->add_option("--state", options.state, "Where saved folders, queries and pins are kept")
        ->type_name("DIR")
        ->default_str("~/.local/state/vicinity");
    command->add_flag("--guard-formulas", options.guards_formulas,
                      "In CSV, put an apostrophe before text that a spreadsheet would run");
    command->footer("Example:\n  vicinity mount http://127.0.0.1:7420 ~/city --pin tables/places");
    return command;
}

CLI::App* add_check(CLI::App& app, CheckOptions& options) {
    CLI::App* command = app.add_subcommand("check", "Verify every file of a database");
    command->add_option("DB", options.database, "The database directory")->required();
    command->add_flag("--repair", options.repairs,
                      "Rebuild what is damaged; no server may have it open");
    command->footer("Example:\n  vicinity check city.db --repair");
    return command;
}

CLI::App* add_backup(CLI::App& app, BackupOptions& options) {
    CLI::App* command =
        app.add_subcommand("backup", "Copy a database, even while it is being served");
    command->add_option("TARGET", options.target, "A database directory, or a server's URL")
        ->required();
    command
        ->add_option("DEST", options.destination, "A new directory, which is then a database too")
        ->required();
    command->add_option("--token-file", options.token_file, "The server's bearer token")
        ->type_name("FILE");
    command->footer(
        "Examples:\n  vicinity backup city.db city-copy.db\n"
        "  vicinity backup http://127.0.0.1:7420 city-copy.db --token-file token");
    return command;
}

int run(int count, char** words) {
    CLI::App app(
        "Vicinity answers spatial queries: the nearest places by road, and the best location.",
        "vicinity");
    app.set_version_flag("--version", "vicinity " VICINITY_VERSION);
    app.require_subcommand(1);
    app.footer("Example:\n  vicinity load city.db monaco.osm.pbf\n  vicinity shell city.db");
    ShellOptions shell_options;
    ServeOptions serve_options;
    LoadOptions load_options;
    const CLI::App* shell_command = add_shell(app, shell_options);
    const CLI::App* serve_command = add_serve(app, serve_options);
    add_load(app, load_options);
    WorkerOptions worker_options;
    StoreOptions store_options;
    const CLI::App* worker_command = add_worker(app, worker_options);
    const CLI::App* store_command = add_store(app, store_options);
    MountOptions mount_options;
    const CLI::App* mount_command = add_mount(app, mount_options);
    CheckOptions check_options;
    BackupOptions backup_options;
    const CLI::App* check_command = add_check(app, check_options);
    const CLI::App* backup_command = add_backup(app, backup_options);
    try {
        app.parse(count, words);
    } catch (const CLI::ParseError& error) {
        return app.exit(error) == 0 ? 0 : usage_status;
    }
    if (*shell_command) return shell(shell_options);
    if (*worker_command) return worker(worker_options);
    if (*store_command) return store(store_options);
    if (*mount_command) return mount(mount_options);
    if (*check_command) return check(check_options);
    if (*backup_command) return backup(backup_options);
    return *serve_command ? serve(serve_options) : load(load_options);
}

}  // namespace
}  // namespace vicinity::cli

int main(int count, char** words) {
    try {
        return vicinity::cli::run(count, words);
    } catch (...) {
        vicinity::cli::print_error(vicinity::current_error());
        return 1;
    }
}
