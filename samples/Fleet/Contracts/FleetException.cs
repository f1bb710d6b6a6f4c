namespace ModelGen.Fleet;

/// <summary>A fault that a retry will not cure. Its message is written for the user.</summary>
[GenerateSerializer]
public sealed class FleetException(string message) : Exception(message)
{
    internal static void RequireRange(long value, long least, long most, string name)
    {
        if (value < least || value > most)
        {
            throw new FleetException($"{name} must be from {least} to {most}, but is {value}.");
        }
    }
}
