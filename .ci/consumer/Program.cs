using Tsd;
using Tsd.Fits;

// A stranger's program: it sees the packages and nothing of the checkout.
TransitCube cube = TransitCube.Read(args[0], segments: [0]);
InversionResult result = TsdInversion.CreateBuilder().Build().Run(cube);
result.Write(args[1]);
Console.WriteLine($"Converged: {result.Converged}; chi-square per point: {result.ChiSquarePerPoint:F3}");
return result.Converged && result.ChiSquarePerPoint < 1.5 ? 0 : 1;
