namespace Counteroffer.Data;

/// <summary>Data or settings that cannot be used. The message says where, what and what to do.</summary>
public sealed class InputException(string message, Exception? cause = null) : Exception(message, cause);
