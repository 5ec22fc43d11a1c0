namespace RisGrpc.Core.Model;

/// <summary>The samples or taps of each link. Only a tensor's full shape has that axis; any other has one.</summary>
internal readonly struct FirstAxes(
    ComplexTensor? direct, ComplexTensor? bsToRis, ComplexTensor? risToUe, ComplexTensor? cascaded)
{
    public int Direct { get; } = Length(direct, fullRank: 4);

    public int Incident { get; } = Length(bsToRis, fullRank: 5);

    /// <summary>Of ris_to_ue or cascaded.</summary>
    public int Reflected { get; } = cascaded is null ? Length(risToUe, fullRank: 4) : Length(cascaded, fullRank: 6);

    private static int Length(ComplexTensor? tensor, int fullRank) =>
        tensor?.Shape.Length == fullRank ? tensor.Shape[0] : 1;
}
