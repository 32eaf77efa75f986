using System.Globalization;
using Counteroffer.Benchmarks;

if (args is ["sweep", ..])
{
    return Sweep.Run(args.Length > 1 ? int.Parse(args[1], CultureInfo.InvariantCulture) : 500);
}

Console.Error.WriteLine("Usage: sweep [MARKETS]");
return 2;
