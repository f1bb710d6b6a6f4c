using System.Data.Common;
using System.Net;
using System.Net.Sockets;
using Npgsql;

namespace ModelGen.Fleet;

/// <summary>Finds the usual reasons for a failed start, which Orleans would report late or obscurely.</summary>
internal static class Preflight
{
    public static void RequireFree(IPEndPoint endpoint)
    {
        try
        {
            using var listener = new TcpListener(endpoint);
            listener.Start();
        }
        catch (SocketException exception)
        {
            throw new FleetException(
                $"Cannot listen on {endpoint}: {exception.Message}. Choose another Port, Index or Address."
            );
        }
    }

    public static async Task RequireDatabase(string connectionString, CancellationToken stop)
    {
        try
        {
            await using var connection = new NpgsqlConnection(connectionString);
            await connection.OpenAsync(stop);
            await using var query = new NpgsqlCommand("SELECT 1 FROM OrleansMembershipTable, OrleansStorage LIMIT 0");
            query.Connection = connection;
            await query.ExecuteNonQueryAsync(stop);
        }
        catch (PostgresException exception) when (exception.SqlState == PostgresErrorCodes.UndefinedTable)
        {
            throw new FleetException("The Database lacks Orleans' tables. docs/fleet.md says which scripts make them.");
        }
        catch (Exception exception) when (exception is DbException or ArgumentException or SocketException)
        {
            throw new FleetException($"Cannot use the Database: {exception.Message}");
        }
    }
}
