namespace Counteroffer.Model.CustomerCapital;

/// <summary>What an aggregate shock multiplies.</summary>
internal enum Shocked
{
    /// <summary>v, a customer's flow utility.</summary>
    Demand,

    /// <summary>w, the scale of sellers' costs.</summary>
    Cost,
}

/// <summary>The aggregate state φ: what it multiplies, and how it moves.</summary>
internal sealed record AggregateRisk(Shocked On, MarkovChain Chain)
{
    public static AggregateRisk None { get; } = new(Shocked.Demand, MarkovChain.Constant);

    /// <summary>The state nearest to no shock, which is the one reported.</summary>
    public int Usual => Chain.Logs.Index().MinBy(state => Math.Abs(state.Item)).Index;
}
