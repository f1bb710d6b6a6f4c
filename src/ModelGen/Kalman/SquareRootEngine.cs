using System.ComponentModel;

namespace ModelGen.CompilerServices;

/// <summary>The extended Kalman filter on a factor of the covariance.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class SquareRootEngine : EkfEngine
{
    /// <summary>Creates an engine for a model's methods, the initial one first.</summary>
    public SquareRootEngine(EkfOptions? options, params Signature[] methods)
        : base(options, methods, CovarianceKind.Factored) { }

    internal override string Kind => "SquareRootEkf";

    private protected override void TransferVersion1(ref Archive archive)
    {
        var form = (SquareRootForm)Form;
        form.Transfer(ref archive, form.Current.Finite);
    }
}
