namespace ModelGen;

/// <summary>
/// The model gave something that the filter cannot use. The message names the method and field, and the filter is as it
/// was.
/// </summary>
public sealed class FilterException : Exception
{
    /// <summary>Creates an exception with no message.</summary>
    public FilterException() { }

    /// <summary>Creates an exception with a message.</summary>
    public FilterException(string message)
        : base(message) { }

    /// <summary>Creates an exception with a message and a cause.</summary>
    public FilterException(string message, Exception innerException)
        : base(message, innerException) { }
}
