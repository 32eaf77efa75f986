namespace Counteroffer.Estimation.Optimizers;

/// <summary>A step, the fall in the sum of squares that it promises, and the model that it came from.</summary>
internal sealed record Proposal(double[] Step, double Length, double Promised, double[,] Hessian, double Damping);
